from daq.methods.bench.sheets.parsing import parse as parse  # RENAME
