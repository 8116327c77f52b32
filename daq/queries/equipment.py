from daq.queries.records import equipment as equipment  # RENAME
