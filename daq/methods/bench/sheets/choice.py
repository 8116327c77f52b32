from daq.methods.bench.sheets.precedence import choice_of as choice_of  # RENAME
