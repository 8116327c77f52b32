"""A consolidation test's readings from a table."""

from dataclasses import dataclass
from datetime import datetime

from analysis.consolidation.inputs import Increment
from daq.errors import UserError
from daq.tables.options import TableOptions


@dataclass(frozen=True)
class IncrementTable:
    increments: list[Increment]
    started: dict[int, datetime]  # by increment number, local time; where the file has dates
    notes: list[str]


def read_increments(content: bytes, name: str, options: TableOptions) -> IncrementTable:
    raise UserError(f"{name}: this layout cannot be read.")
