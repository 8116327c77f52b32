"""Reading the lab file. Every mistake is reported with the key that holds it."""

import codecs
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

import drivers
from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message, Term
from daq.common.validation import suggestion
from daq.settings.alerts import AlertsTable
from daq.settings.loaders import loader_mistakes
from daq.settings.mistakes import (
    SECTIONS,
    all_mistakes,
    instrument_mistake,
    instrument_taken,
    mistake,
    model_mistakes,
    no_such_instrument,
    unknown_key,
)
from daq.settings.numbering import IssuingTable
from daq.settings.procedures import Procedure, built_in_procedures
from daq.settings.report import ReportTable
from daq.settings.tables import BAD_NAME, NAME, BackupTable, ConeTable, FrameTable, LabTable

BYTE_ORDER_MARK = "\ufeff"
TEST_NAME = re.compile(r"[Tt](\d{1,15})")
_NOT_A_TABLE = Message("setting_not_a_table", "This needs a heading of its own in the lab file.")

_Model = TypeVar("_Model", bound=BaseModel)
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Settings:
    """A lab file that has been checked. `procedures` includes the built-in ones."""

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
    """`option` is the value of --lab, here and wherever a function takes one."""
    return option or Path(os.environ.get("SOILDAQ_LAB") or "lab.toml")


def load_settings(option: Path | None = None) -> Settings:
    path = lab_path(option)
    return settings_from(path, read_content(path))


def settings_from(path: Path, content: bytes) -> Settings:
    """The settings that a lab file at this path would give if it held this content."""
    return checked_settings(path, parse_content(path, content))


def checked_settings(path: Path, document: Mapping[str, Any]) -> Settings:
    checker = _Checker(dict(document))
    settings = checker.settings(path.absolute())
    if checker.mistakes:
        raise UserError(all_mistakes(path, checker.mistakes))
    return settings


def database_of(option: Path | None) -> Path:
    """The database's path alone, so that a mistake elsewhere in the file does not stop a load."""
    path = lab_path(option)
    table = parse_content(path, read_content(path)).get("lab", {})
    database = table.get("database", LabTable().database) if isinstance(table, dict) else None
    if isinstance(database, str) and (found := path.parent / database).is_file():
        return found.resolve()
    return load_settings(option).database


def read_content(path: Path) -> bytes:
    try:
        return path.read_bytes()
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


def encoding_of(content: bytes) -> str:
    """Notepad writes byte-order marks. Each of these encodings leaves the mark in the text."""
    if content.startswith(codecs.BOM_UTF16_LE):
        return "utf-16-le"
    return "utf-16-be" if content.startswith(codecs.BOM_UTF16_BE) else "utf-8"


def parse_content(path: Path, content: bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(content.decode(encoding_of(content)).removeprefix(BYTE_ORDER_MARK))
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


class _Checker:
    """Collects all the mistakes, so that one run of `check` shows them together."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._document = document
        self.mistakes: list[Term] = []

    def settings(self, path: Path) -> Settings:
        for key in self._document:
            if key not in SECTIONS:
                terminal = f"{key} is not a known section{suggestion(key, SECTIONS)}"
                self.mistakes.append(Term(terminal, unknown_key(key).worded_for("page")))
        lab = self._single(LabTable, "lab")
        alerts = self._single(AlertsTable, "alerts")
        report = self._single(ReportTable, "report")
        backup = self._single(BackupTable, "backup")
        instruments = self._instruments()
        frames = self._models(FrameTable, "frames")
        cones = self._models(ConeTable, "cones")
        self._check_gauges({"frames": frames, "cones": cones}, instruments)
        issuing = self._single(IssuingTable, "issuing")
        self.mistakes += loader_mistakes(frames, instruments, self._section("instruments"))
        built_in = built_in_procedures()
        own = self._models(Procedure, "procedures")
        for name in own.keys() & built_in.keys():
            self._note(
                f"procedures.{name}",
                " has the name of a built-in procedure",
                Message("procedure_name_built_in", "A built-in procedure has this name."),
            )
        names = [*built_in, *self._section("procedures")]
        if lab.procedure not in names:
            self._note(
                "lab",
                f".procedure names no procedure{suggestion(lab.procedure, names)}",
                Message("no_such_procedure", "There is no procedure “{name}”.", name=lab.procedure),
            )
        return Settings(
            path, lab, instruments, frames, cones, built_in | own, alerts, backup, report, issuing
        )

    def _note(self, place: str, terminal: str, page: Message) -> None:
        self.mistakes.append(mistake(place, terminal, page))

    def _section(self, name: str) -> dict[str, Any]:
        section = self._document.get(name, {})
        if isinstance(section, dict):
            return section
        self._note(name, f" must be a table, headed [{name}]", _NOT_A_TABLE)
        self._document[name] = {}  # so that it is noted only once
        return {}

    def _tables(self, section: str) -> dict[str, dict[str, Any]]:
        tables = {}
        for name, table in self._section(section).items():
            if not isinstance(table, dict):
                self._note(
                    f"{section}.{name}", f" must be a table, headed [{section}.NAME]", _NOT_A_TABLE
                )
            elif not NAME.fullmatch(name):
                self._note(
                    f"{section}.{name}",
                    " needs a name of up to 40 letters, digits and dashes",
                    BAD_NAME,
                )
            else:
                tables[name] = table
        return tables

    def _model(self, model: type[_Model], place: str, table: dict[str, Any]) -> _Model | None:
        try:
            return model.model_validate(table)
        except ValidationError as failure:
            self.mistakes += model_mistakes(place, model, failure)
            return None

    def _single(self, model: type[_Model], section: str) -> _Model:
        """A section that is one table. After a mistake it gives the defaults, to check the rest."""
        return self._model(model, section, self._section(section)) or model()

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
                self.mistakes.append(instrument_mistake(name, table, error))
        self._check_ports(instruments)
        return instruments

    def _check_ports(self, instruments: dict[str, drivers.Instrument]) -> None:
        for first, second in combinations(instruments.values(), 2):
            try:
                drivers.check_ports([first, second])
            except drivers.SettingError as error:
                self._note(
                    f"instruments.{second.name}",
                    str(error).removeprefix(second.name),
                    Message(
                        "port_not_shareable",
                        "It cannot share the port {port} with {other}. Give each its own port.",
                        port=second.port,
                        other=first.name,
                    ),
                )
                return

    def _check_gauges(
        self,
        sections: dict[str, Mapping[str, FrameTable | ConeTable]],
        instruments: dict[str, drivers.Instrument],
    ) -> None:
        declared = self._section("instruments")
        users: dict[str, str] = {}
        listed = [(kind, *each) for kind, tables in sections.items() for each in tables.items()]
        for section, name, table in listed:
            place = f"{section}.{name}"
            if TEST_NAME.fullmatch(name):
                self._note(
                    place,
                    f" is named like a test; try F{name[1:]}",
                    Message("named_like_a_test", "Tests have such names. Choose another name."),
                )
            if table.gauge not in declared:
                hint = suggestion(table.gauge, declared)
                terminal = f".gauge names no instrument ({table.gauge!r}){hint}"
                self._note(place, terminal, no_such_instrument(table.gauge))
            elif (user := users.setdefault(table.gauge, name)) != name:
                terminal = f".gauge is already the gauge of {user}"
                self._note(place, terminal, instrument_taken(table.gauge, user))
            elif (gauge := instruments.get(table.gauge)) and gauge.unit not in ("mm", None):
                self._note(
                    place,
                    f".gauge must measure length, but gives {gauge.unit}",
                    Message("not_a_gauge", "{name} does not measure length.", name=gauge.name),
                )
