from tests.daq.tables.files import calc  # noqa: F401
