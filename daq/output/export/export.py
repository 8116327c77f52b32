"""Exporting a lab, project, sample or test to a path. The command and the route both call this."""

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Literal

from daq.common.errors import UserError
from daq.common.files import refuse_own_file
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.rows import TestRow

if TYPE_CHECKING:
    from daq.output.export.gathering import Gathered

Format = Literal["ags4", "xlsx", "csv"]

_SUFFIXES: dict[Format, str] = {"ags4": ".ags", "xlsx": ".xlsx", "csv": ".zip"}
_FORMATS: dict[str, Format] = {suffix: name for name, suffix in _SUFFIXES.items()} | {".csv": "csv"}


@dataclass
class Exported:
    format: Format
    tests: int
    files: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def file_name(scope: Scope, file_format: Format) -> str:
    """Valid on every system and in a header, whatever the code."""
    code = re.sub(r"[^A-Za-z0-9_]+", "-", scope.code)[:60].strip("-")
    return "-".join(filter(None, ("soildaq", scope.kind, code))) + _SUFFIXES[file_format]


def export(settings: Settings, scope: Scope, file_format: Format | None, out: Path) -> Exported:
    """Nothing at `out` changes until all of the export has been made."""
    with reading(settings.database) as store:
        scope = scope.resolved(store, settings.frames)
        tests = scope.tests(store)
    done = Exported(_format_of(out, file_format), len(tests))
    try:
        if done.format != "csv" and out.is_dir():
            out /= file_name(scope, done.format)
        refuse_own_file(out, settings)
        in_folder = done.format == "csv" and (out.is_dir() or out.suffix.lower() not in _FORMATS)
        if in_folder:
            out.mkdir(parents=True, exist_ok=True)
        elif not out.parent.is_dir():
            raise UserError(f"Cannot write {out}: there is no folder {out.parent}.")
        with TemporaryDirectory(prefix=".export-", dir=out if in_folder else out.parent) as draft:
            if in_folder:
                files = _fill_folder(_tables(settings, scope, Path(draft), done), out)
            else:
                _one_file(settings, scope, tests, Path(draft), out, done).replace(out)
                files = [out]
    except OSError as error:
        hint = " Is it open in another program?" * isinstance(error, PermissionError)
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise UserError(f"Cannot write {out}: {cause or error}.{hint}") from None
    done.files = [str(path) for path in files]
    return done


def _format_of(out: Path, named: Format | None) -> Format:
    implied = _FORMATS.get(out.suffix.lower())
    if named and implied and named != implied:
        raise UserError(f"{out.name} is named as {implied}, but --format is {named}.")
    if found := named or implied:
        return found
    raise UserError("Give --format ags4, xlsx or csv, or end --out in .ags, .xlsx, .csv or .zip.")


def _one_file(
    settings: Settings,
    scope: Scope,
    tests: Sequence[TestRow],
    folder: Path,
    out: Path,
    done: Exported,
) -> Path:
    draft = folder / "draft"
    if done.format == "ags4":
        from daq.output.export.ags import export_ags

        with reading(settings.database) as store:
            made = export_ags(settings, store, scope)
        draft.write_bytes(made.content)
        done.warnings += made.warnings
    elif done.format == "xlsx":
        from daq.output.export.xlsx.workbook import check_size, workbook

        check_size(tests)
        draft.write_bytes(workbook(settings, scope, tests, _gathered(settings, scope, done)))
    elif out.suffix.lower() == ".zip":
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            for table in _tables(settings, scope, folder, done):
                archive.write(table, table.name)
    else:
        name = tests[0].kind if scope.kind == "test" else "results"
        name = "readings" if name == "consolidation" else name
        _tables(settings, scope, folder, done, [name])
        return folder / f"{name}.csv"
    return draft


def _tables(
    settings: Settings,
    scope: Scope,
    folder: Path,
    done: Exported,
    always: Iterable[str] = ("samples", "tests", "results"),
) -> list[Path]:
    from daq.output.export.csv_tables import write_tables

    return write_tables(_gathered(settings, scope, done), folder, always)


def _gathered(settings: Settings, scope: Scope, done: Exported) -> Iterator["Gathered"]:
    from daq.output.export.gathering import gather

    for sample in gather(settings, scope):
        for each in sample.tests:
            if each.status != "complete":
                why = each.shown.json.get("error") or ""
                done.warnings.append(f"{each.test.name} is {each.status}. {why}".strip())
        yield sample


def _fill_folder(tables: Sequence[Path], folder: Path) -> list[Path]:
    """An earlier export's tables all go, so that the folder never mixes two."""
    from daq.output.export.csv_tables import TABLES, is_exported

    present = [path for name in TABLES if (path := folder / f"{name}.csv").exists()]
    earlier = [path for path in present if is_exported(path)]
    wanted = [folder / table.name for table in tables]
    if foreign := [path for path in present if path in wanted and path not in earlier]:
        raise UserError(f"{foreign[0]} is not from an export. Move it, or choose another folder.")
    for path in earlier:
        path.open("ab").close()  # on Windows this fails while Excel has it, before any has changed
    for path in earlier:
        path.unlink()
    return [table.replace(path) for table, path in zip(tables, wanted, strict=True)]
