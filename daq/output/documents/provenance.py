from daq.view.table import without_blank_columns as without_blank_columns  # RENAME
