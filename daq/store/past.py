"""Reading the database as it once stood. Rows are only ever added, so it is all still there."""

import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from daq.store.reader import R, Reader
from daq.store.rows import TABLES
from daq.store.uris import read_only_uri

_INDEX_HINT = re.compile(r"INDEXED BY \w+")


class _PastReader(Reader):
    def select(self, kind: type[R], clause: str = "", values: Sequence[Any] = ()) -> list[R]:
        """SQLite refuses an index hint on a view."""
        return super().select(kind, _INDEX_HINT.sub("", clause), values)


def last_rows(store: Reader) -> dict[str, int]:
    """The newest row of each table, by the table's name."""
    return {table: last_id for table, (last_id, _) in store.heads().items()}


@contextmanager
def reading_until(path: Path, last: Mapping[str, int]) -> Iterator[Reader]:
    """Each table ends at its row in `last`. A table that is not named there is whole."""
    with closing(sqlite3.connect(read_only_uri(path), uri=True)) as connection:
        connection.execute("PRAGMA temp_store = MEMORY")
        for table in (kind.table for kind in TABLES if kind.table in last):
            # A temporary view hides the table of the same name from every query.
            rows = f"SELECT * FROM main.{table} WHERE id <= {last[table]:d}"
            connection.execute(f"CREATE TEMP VIEW {table} AS {rows}")
        yield _PastReader(connection)
