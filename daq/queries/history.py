from daq.queries.records import history as history  # RENAME
