import pytest

from tests.daq.tables.files import answer, saved


@pytest.fixture
def calc(tmp_path):
    """calc("sieve", rows or text, *options) gives the command's JSON."""
    return lambda kind, table, *options: answer("calc", kind, saved(tmp_path, table), *options)
