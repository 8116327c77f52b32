"""What a user can say to settle how a table is read, and the limits on its size."""

from typing import Literal

from pydantic import Field

from daq.common.validation import Checked, Label

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 1_100_000
MAX_COLUMNS = 1000
MAX_CELLS = 10_000_000

Decimal = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
TimeUnit = Literal["s", "min", "h", "day", "h:mm", "m:ss"]
DialUnit = Literal["mm", "cm", "um", "inch", "div"]
Layout = Literal["down", "across"]
StressUnit = Literal["kpa", "mpa", "kgf/cm2", "t/m2", "tsf", "psf", "psi"]


class TableOptions(Checked):
    """None leaves a matter to the file. Messages name these options through `advice`."""

    encoding: Label | None = None
    decimal: Decimal | None = None
    sheet: Label | None = None
    columns: dict[Label, Label] = Field(default_factory=dict)  # key: a heading, letter or number
    time_unit: TimeUnit | None = None
    dial_unit: DialUnit | None = None
    stress_unit: StressUnit | None = None
    least_count_mm: float | None = Field(default=None, gt=0, le=1)
    date_order: DateOrder | None = None
    column_units: dict[Label, Label] = Field(default_factory=dict)  # key: a unit, as --unit gives
    layout: Layout | None = None  # which way each quantity's values run
    heading_row: int | None = Field(default=None, ge=0, le=MAX_ROWS)  # 0 if there are no headings
    select: Label | None = None  # one of several samples or gauges
