from daq.queries.samples import sample_page as sample  # noqa: F401  # RENAME
