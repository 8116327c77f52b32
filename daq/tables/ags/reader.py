from daq.tables.samples.ags_groups import read_groups  # noqa: F401  # RENAME
