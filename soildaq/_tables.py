"""Reading a file as the commands do, into what the analyses take."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from daq.common.messages import Message
from daq.common.validation import problem, suggestion
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.files.from_table import read_samples
from daq.methods.consolidation.files.compressibility import read_final_values
from daq.methods.consolidation.files.readings_table import read_tests
from daq.tables.advice import in_keywords
from daq.tables.cells.files import read_file
from daq.tables.options import TableOptions
from soildaq._plain import Error, public


@dataclass
class _Sample:
    sample: str | None
    rows: Sequence[Mapping[str, object]]
    head: Mapping[str, object] = field(default_factory=dict)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


@public
def read_table(kind: str, path: str | PathLike[str], /, **options: Any) -> list[dict[str, Any]]:
    """Each sample or gauge in a CSV, TSV or xlsx file, with its `sample` and its `rows`.

    `kind` is "consolidation", "compressibility" or a kind of sheet. The options are those of
    `soildaq calc`, such as `time_unit="min"` and `columns={"dial": "C"}`.
    """
    kinds = ["consolidation", "compressibility", *BENCH_SHEETS]
    if kind not in kinds:
        raise Error(f"There is no kind of table {kind!r}{suggestion(str(kind), kinds)}")
    try:
        checked = TableOptions(**options)
    except ValidationError as error:
        key, text = problem(error.errors()[0], TableOptions.model_fields)
        raise Error(f"{key} {text}") from None
    content, name = read_file(Path(path)), Path(path).name
    if kind == "consolidation":
        found = _readings(content, name, checked)
    elif kind == "compressibility":
        found = _final_values(content, name, checked)
    else:
        found = _sheets(kind, content, name, checked)
    return [vars(each) for each in found]


def _readings(content: bytes, name: str, options: TableOptions) -> Iterator[_Sample]:
    for part in read_tests(content, name, options):
        table = part.content
        rows = [
            {
                "increment": each.number,
                "stress_kpa": each.stress_kpa,
                "elapsed_min": minutes,
                "dial_mm": dial_mm,
            }
            for each in table.increments
            for minutes, dial_mm in zip(each.elapsed_min, each.dial_mm, strict=True)
        ]
        yield _Sample(part.name or None, rows, notes=_worded(table.notes), warnings=table.doubts)


def _final_values(content: bytes, name: str, options: TableOptions) -> Iterator[_Sample]:
    for part in read_final_values(content, name, options):
        table = part.content
        key = table.measure if table.measure == "void_ratio" else f"{table.measure}_mm"
        pairs = zip(table.stress_kpa, table.values, strict=True)
        rows = [{"stress_kpa": stress_kpa, key: value} for stress_kpa, value in pairs]
        yield _Sample(part.name or None, rows, notes=_worded(table.notes))


def _sheets(kind: str, content: bytes, name: str, options: TableOptions) -> Iterator[_Sample]:
    for part in read_samples(BENCH_SHEETS[kind], content, name, options):
        table = part.content
        notes, warnings = _worded(table.notes), _worded(table.warnings)
        yield _Sample(part.name or None, table.rows, table.head, notes, warnings)


def _worded(messages: list[Message]) -> list[str]:
    return list(map(in_keywords, messages))
