"""Reading the lab file. Every mistake is reported with the key that holds it."""

import codecs
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

import drivers
from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message
from daq.common.validation import problem, suggestion
from daq.settings.alerts import AlertsTable, without_secrets
from daq.settings.loaders import loader_mistakes
from daq.settings.numbering import IssuingTable
from daq.settings.procedures import Procedure, built_in_procedures
from daq.settings.report import ReportTable
from daq.settings.tables import BackupTable, ConeTable, FrameTable, LabTable

_SECTIONS = (
    "lab",
    "report",
    "issuing",
    "alerts",
    "backup",
    "instruments",
    "frames",
    "cones",
    "procedures",
)
_NAME = re.compile(r"\w[\w .-]{0,39}")
TEST_NAME = re.compile(r"[Tt](\d{1,15})")

_Model = TypeVar("_Model", bound=BaseModel)
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Settings:
    path: Path
    lab: LabTable
    instruments: Mapping[str, drivers.Instrument]
    frames: Mapping[str, FrameTable]
    cones: Mapping[str, ConeTable]
    procedures: Mapping[str, Procedure]
    alerts: AlertsTable
    backup: BackupTable
    report: ReportTable
    issuing: IssuingTable

    @property
    def database(self) -> Path:
        return (self.path.parent / self.lab.database).resolve()

    @property
    def backup_folder(self) -> Path | None:
        folder = self.backup.folder
        return (self.path.parent / folder).resolve() if folder else None


def named(kind: str, name: str, items: Mapping[str, _Item]) -> _Item:
    """The item of this name. The refusal calls it a `kind`, such as "frame", and suggests one."""
    if name not in items:
        raise NotFoundError(
            Message(
                "name_unknown",
                "There is no {kind} {name!r}{hint}",
                kind=kind,
                name=name,
                hint=suggestion(name, items),
            )
        )
    return items[name]


def lab_path(option: Path | None) -> Path:
    return option or Path(os.environ.get("SOILDAQ_LAB") or "lab.toml")


def load_settings(option: Path | None = None) -> Settings:
    path = lab_path(option)
    reader = _Reader(_read_toml(path))
    settings = reader.settings(path.absolute())
    if reader.mistakes:
        lines = "\n".join(f"{path}: {mistake}" for mistake in reader.mistakes)
        raise UserError(Message("lab_file_mistakes", "{mistakes}", mistakes=lines))
    return settings


def database_of(option: Path | None) -> Path:
    """The database's path alone, so that a mistake elsewhere in the file does not stop a load."""
    path = lab_path(option)
    table = _read_toml(path).get("lab", {})
    database = table.get("database", LabTable().database) if isinstance(table, dict) else None
    if isinstance(database, str) and (found := path.parent / database).is_file():
        return found.resolve()
    return load_settings(option).database


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise UserError(
            Message(
                "lab_file_missing",
                "There is no lab file at {path}.",
                terminal="Write one with `soildaq init`, or name it with --lab.",
                path=path,
            )
        ) from None
    except OSError as error:
        raise UserError(
            Message(
                "lab_file_unreadable",
                "Cannot read the lab file {path}: {reason}",
                path=path,
                reason=error.strerror,
            )
        ) from None
    # Notepad writes either byte-order mark.
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise UserError(
            Message(
                "lab_file_not_utf8",
                "{path}: line {line} is not UTF-8. Save the file as UTF-8.",
                path=path,
                line=line,
            )
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise UserError(
            Message(
                "lab_file_not_toml",
                '{path} is not valid TOML: {reason}. Text needs "straight quotes", '
                "and a Windows path needs 'single quotes'.",
                path=path,
                reason=str(error),
            )
        ) from None
    except (ValueError, RecursionError):
        raise UserError(
            Message(
                "lab_file_too_deep",
                "{path} has a number too long, or brackets too deep, to read.",
                path=path,
            )
        ) from None


class _Reader:
    """Collects all the mistakes, so that one run of `check` shows them together."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._document = document
        self.mistakes: list[str] = []

    def settings(self, path: Path) -> Settings:
        for key in self._document:
            if key not in _SECTIONS:
                self.mistakes.append(f"{key} is not a known section{suggestion(key, _SECTIONS)}")
        lab = self._model(LabTable, "lab", self._section("lab")) or LabTable()
        alerts = self._model(AlertsTable, "alerts", self._section("alerts")) or AlertsTable()
        report = self._model(ReportTable, "report", self._section("report")) or ReportTable()
        backup = self._model(BackupTable, "backup", self._section("backup")) or BackupTable()
        instruments = self._instruments()
        frames = self._models(FrameTable, "frames")
        cones = self._models(ConeTable, "cones")
        self._check_gauges({"frames": frames, "cones": cones}, instruments)
        issuing = self._model(IssuingTable, "issuing", self._section("issuing")) or IssuingTable()
        self.mistakes += loader_mistakes(frames, instruments, self._section("instruments"))
        built_in = built_in_procedures()
        own = self._models(Procedure, "procedures")
        for name in own.keys() & built_in.keys():
            self.mistakes.append(f"procedures.{name} has the name of a built-in procedure")
        names = [*built_in, *self._section("procedures")]
        if lab.procedure not in names:
            self.mistakes.append(
                f"lab.procedure names no procedure{suggestion(lab.procedure, names)}"
            )
        return Settings(
            path, lab, instruments, frames, cones, built_in | own, alerts, backup, report, issuing
        )

    def _section(self, name: str) -> dict[str, Any]:
        section = self._document.get(name, {})
        if isinstance(section, dict):
            return section
        self.mistakes.append(f"{name} must be a table, headed [{name}]")
        self._document[name] = {}
        return {}

    def _tables(self, section: str) -> dict[str, dict[str, Any]]:
        tables = {}
        for name, table in self._section(section).items():
            if not isinstance(table, dict):
                self.mistakes.append(f"{section}.{name} must be a table, headed [{section}.NAME]")
            elif not _NAME.fullmatch(name):
                self.mistakes.append(
                    f"{section}.{name} needs a name of up to 40 letters, digits and dashes"
                )
            else:
                tables[name] = table
        return tables

    def _model(self, model: type[_Model], place: str, table: dict[str, Any]) -> _Model | None:
        try:
            return model.model_validate(table)
        except ValidationError as failure:
            for error in failure.errors():
                shown = without_secrets(dict(error)) if model is AlertsTable else error
                key, text = problem(shown, model.model_fields)
                self.mistakes.append(f"{place}.{key} {text}" if key else f"{place}: {text}.")
            return None

    def _models(self, model: type[_Model], section: str) -> dict[str, _Model]:
        return {
            name: checked
            for name, table in self._tables(section).items()
            if (checked := self._model(model, f"{section}.{name}", table))
        }

    def _instruments(self) -> dict[str, drivers.Instrument]:
        instruments = {}
        for name, table in self._tables("instruments").items():
            try:
                instruments[name] = drivers.parse_instrument(name, table)
            except drivers.SettingError as error:
                self.mistakes.append(f"instruments.{name}.{error.key}: {error.problem}")
        try:
            drivers.check_ports(instruments.values())
        except drivers.SettingError as error:
            self.mistakes.append(f"instruments.{error.key}: {error.problem}")
        return instruments

    def _check_gauges(
        self,
        sections: dict[str, Mapping[str, FrameTable | ConeTable]],
        instruments: dict[str, drivers.Instrument],
    ) -> None:
        declared = self._section("instruments")
        users: dict[str, str] = {}
        tables = [(kind, *each) for kind, tables in sections.items() for each in tables.items()]
        for section, name, table in tables:
            key = f"{section}.{name}.gauge"
            if TEST_NAME.fullmatch(name):
                self.mistakes.append(f"{section}.{name} is named like a test; try F{name[1:]}")
            if table.gauge not in declared:
                hint = suggestion(table.gauge, declared)
                self.mistakes.append(f"{key} names no instrument ({table.gauge!r}){hint}")
            elif users.setdefault(table.gauge, name) != name:
                self.mistakes.append(f"{key} is already the gauge of {users[table.gauge]}")
            elif (gauge := instruments.get(table.gauge)) and gauge.unit not in ("mm", None):
                self.mistakes.append(f"{key} must measure length, but gives {gauge.unit}")
