from daq.web.live import overview_of as live_overview  # noqa: F401  # RENAME
