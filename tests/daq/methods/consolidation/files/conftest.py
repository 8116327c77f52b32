from tests.support.table_files import calc  # noqa: F401
