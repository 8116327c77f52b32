"""Exporting a lab, project, sample or test to a path. The command and the route both call this."""

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from daq.common.errors import UserError
from daq.common.files import draft_folder, refuse_own_file
from daq.common.messages import Message
from daq.output.export.csv_tables import is_exported, main_table, table_columns, write_tables
from daq.output.export.gathering import ExportedSample, gather
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.rows import TestRow

Format = Literal["ags4", "xlsx", "csv"]

_SUFFIXES: dict[Format, str] = {"ags4": ".ags", "xlsx": ".xlsx", "csv": ".zip"}
_FORMATS: dict[str, Format] = {suffix: name for name, suffix in _SUFFIXES.items()} | {".csv": "csv"}


@dataclass
class Exported:
    """What an export wrote. `tests` counts those in its scope."""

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
        draft = _Draft(settings, scope, scope.tests(store))
    file_format = _format_of(out, file_format)
    try:
        if file_format != "csv" and out.is_dir():
            out /= file_name(scope, file_format)
        refuse_own_file(out, settings)
        if file_format == "csv" and (out.is_dir() or out.suffix.lower() not in _FORMATS):
            files = _write_folder(draft, out)
        else:
            files = [_write_file(draft, file_format, out)]
    except OSError as error:
        raise UserError(_cannot_write(out, error)) from None
    return Exported(file_format, len(draft.tests), [str(path) for path in files], draft.warnings)


@dataclass
class _Draft:
    """Makes an export's files in a temporary folder, and collects its warnings."""

    settings: Settings
    scope: Scope
    tests: Sequence[TestRow]
    warnings: list[str] = field(default_factory=list)

    def one_file(self, file_format: Format, suffix: str, folder: Path) -> Path:
        path = folder / "draft"
        if file_format == "ags4":
            path.write_bytes(self._ags())
        elif file_format == "xlsx":
            path.write_bytes(self._workbook())
        elif suffix == ".zip":
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                for table in self.tables(folder):
                    archive.write(table, table.name)
        else:
            name = main_table(self.tests[0]) if self.scope.kind == "test" else "results"
            path = self.tables(folder, always=[name])[0]
        return path

    def tables(
        self, folder: Path, always: Iterable[str] = ("samples", "tests", "results")
    ) -> list[Path]:
        return write_tables(self._samples(), folder, always)

    # These two import their libraries late, so that the daemon's own process never loads them.

    def _ags(self) -> bytes:
        from daq.output.export.ags.export import export_ags

        with reading(self.settings.database) as store:
            made = export_ags(self.settings, store, self.scope)
        self.warnings += made.warnings
        return made.content

    def _workbook(self) -> bytes:
        from daq.output.export.xlsx.workbook import check_size, workbook

        check_size(self.tests)
        return workbook(self.settings, self.scope, self.tests, self._samples())

    def _samples(self) -> Iterator[ExportedSample]:
        for sample in gather(self.settings, self.scope):
            for each in sample.tests:
                if each.status != "complete":
                    warning = f"{each.test.name} is {each.status}. {each.error or ''}"
                    self.warnings.append(warning.strip())
            yield sample


def _format_of(out: Path, named: Format | None) -> Format:
    implied = _FORMATS.get(out.suffix.lower())
    if named and implied and named != implied:
        raise UserError(
            Message(
                "export_format_conflicts",
                "{file} is named as {implied}, but the format that was asked for is {named}.",
                terminal="Change --out or --format.",
                file=out.name,
                implied=implied,
                named=named,
            )
        )
    found = named or implied
    if found is None:
        raise UserError(
            Message(
                "export_format_missing",
                "The format of the export is not known.",
                terminal="Give --format ags4, xlsx or csv, or end --out in .ags, .xlsx, .csv or "
                ".zip.",
            )
        )
    return found


def _write_file(draft: _Draft, file_format: Format, out: Path) -> Path:
    if not out.parent.is_dir():
        raise UserError(
            Message(
                "export_folder_missing",
                "Cannot write {path}: there is no folder {folder}.",
                path=out,
                folder=out.parent,
            )
        )
    with draft_folder(out.parent) as folder:
        return draft.one_file(file_format, out.suffix.lower(), folder).replace(out)


def _write_folder(draft: _Draft, out: Path) -> list[Path]:
    out.mkdir(parents=True, exist_ok=True)
    with draft_folder(out) as folder:
        tables = draft.tables(folder)
        _remove_earlier_export(out, [table.name for table in tables])
        return [table.replace(out / table.name) for table in tables]


def _remove_earlier_export(folder: Path, new_names: Sequence[str]) -> None:
    """All of its tables go, so that the folder never mixes two exports."""
    paths = (folder / f"{name}.csv" for name in table_columns())
    earlier = []
    for path in filter(Path.exists, paths):
        if is_exported(path):
            earlier.append(path)
        elif path.name in new_names:
            raise UserError(
                Message(
                    "export_would_replace_file",
                    "{path} is not from an export. Move it, or choose another folder.",
                    path=path,
                )
            )
    for path in earlier:
        path.open("ab").close()  # on Windows this fails while Excel has it, before any has changed
    for path in earlier:
        path.unlink()


def _cannot_write(path: Path, error: OSError) -> Message:
    cause = error.strerror or str(error)
    if isinstance(error, FileExistsError):
        return Message("export_not_a_folder", "Cannot write {path}: it is not a folder.", path=path)
    if isinstance(error, PermissionError):
        return Message(
            "export_not_permitted",
            "Cannot write {path}: {cause}. Is it open in another program?",
            path=path,
            cause=cause,
        )
    return Message("export_not_written", "Cannot write {path}: {cause}.", path=path, cause=cause)
