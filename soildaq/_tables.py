"""Reading a file as the commands do, into what the analyses take."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from daq.common.errors import UserError
from daq.common.validation import problem, suggestion
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.tables.cells.files import read_file
from daq.tables.options import TableOptions
from soildaq._plain import Error, public

_PAIRED = {"column": "columns", "unit": "column_units"}
_OPTION = re.compile(r'--([a-z][a-z-]*)(?: (\w+)=([^\s.]+)| ("[^"]*"|[\w:]*[0-9A-Z:][\w:]*))?')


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
    try:
        found = _read(kind, read_file(Path(path)), Path(path).name, checked)
    except UserError as error:
        raise Error(_in_keywords(str(error))) from None
    for each in found:
        each |= {key: list(map(_in_keywords, each[key])) for key in ("notes", "warnings")}
    return found


def _read(kind: str, content: bytes, name: str, options: TableOptions) -> list[dict[str, Any]]:
    from daq.methods.bench.files.from_table import read_samples
    from daq.methods.consolidation.files.compressibility import read_final_values
    from daq.methods.consolidation.files.readings_table import read_tests

    def sample(name: str, rows: list[Any], notes: list[str], **more: Any) -> dict[str, Any]:
        return {
            "sample": name or None,
            "rows": rows,
            "head": {},
            "notes": notes,
            "warnings": [],
        } | more

    found = []
    if kind == "consolidation":
        for test in read_tests(content, name, options):
            increments = test.content.increments
            readings = [
                {
                    "increment": each.number,
                    "stress_kpa": each.stress_kpa,
                    "elapsed_min": t,
                    "dial_mm": d,
                }
                for each in increments
                for t, d in zip(each.elapsed_min, each.dial_mm, strict=True)
            ]
            doubts = [f"Increment {each.number}: {d}" for each in increments for d in each.doubts]
            found.append(sample(test.name, readings, test.content.notes, warnings=doubts))
    elif kind == "compressibility":
        for curve in read_final_values(content, name, options):
            read = curve.content
            key = read.measure if read.measure == "void_ratio" else f"{read.measure}_mm"
            pairs = zip(read.stress_kpa, read.values, strict=True)
            found.append(
                sample(curve.name, [{"stress_kpa": s, key: v} for s, v in pairs], read.notes)
            )
    else:
        for part in read_samples(BENCH_SHEETS[kind], content, name, options):
            table = part.content
            found.append(
                sample(part.name, table.rows, table.notes, head=table.head, warnings=table.warnings)
            )
    return found


def _in_keywords(message: str) -> str:
    """With a command's options as this function's keywords."""

    def keyword(option: re.Match[str]) -> str:
        flag, key, value, plain = option.groups()
        name = _PAIRED.get(flag, flag.replace("-", "_"))
        if key:
            return f'{name}={{"{key}": "{value}"}}'
        text = (plain or "").strip('"')
        return f'{name}="{text}"' if text else name

    joined = _OPTION.sub(keyword, message)
    return re.sub(r'"\} columns=\{"', '", "', joined)
