"""The settings as their page shows them. No secret is among them."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel
from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.messages import MessageJson
from daq.methods.catalogue import reference_titles
from daq.recording.display_checks import DisplayStateJson, display_states
from daq.settings.changes import users_of, version_of
from daq.settings.lab import Settings
from daq.settings.lab_file import Document, LabFile
from daq.settings.procedures import TIME_SEQUENCES, Procedure, built_in_procedures
from daq.web.services import Services
from daq.web.settings.editing import settings_in
from daq.web.settings.makes import make_of
from daq.web.settings.names import names_on_record
from daq.web.settings.sharing import PortSharing, port_sharing
from drivers import Instrument


class ShownTable(TypedDict):
    version: str  # to be sent back with a change
    values: dict[str, Any]  # by the lab file's keys


class NamedTable(ShownTable):
    name: str


class ShownInstrument(NamedTable):
    kind: Literal["gauge", "balance", "other"]
    make: str
    used_by: list[str]
    has_records: bool  # calibrations or display checks, so it cannot be renamed
    display: DisplayStateJson | None  # its check against the display, once it is in use
    sharing: PortSharing | None  # how to add another on its port


class ShownProcedure(NamedTable):
    is_built_in: bool


class MethodReference(TypedDict):
    kind: str
    title: str
    reference: str | None


class ShownMethods(TypedDict):
    version: str
    references: list[MethodReference]  # one for each kind of test that needs one


class SettingsView(TypedDict):
    mistake: MessageJson | None  # then the rest is what is running, and nothing can be changed
    lab: ShownTable
    methods: ShownMethods
    letterhead: ShownTable
    backup: ShownTable
    instruments: list[ShownInstrument]
    frames: list[NamedTable]
    cones: list[NamedTable]
    procedures: list[ShownProcedure]


def settings_view(services: Services) -> SettingsView:
    document: Document
    try:
        file = LabFile.read(services.settings.path)
        settings, document, mistake = settings_in(file), file.document(), None
    except UserError as error:
        settings, document, mistake = services.settings, {}, error.message.json()
    on_record = names_on_record(services, "instruments")
    states = services.engine.ask(lambda lab: display_states(lab.store, lab.instruments))
    displays = {each.name: each.json() for each in states}
    built_in = built_in_procedures()

    def single(section: str, table: BaseModel) -> ShownTable:
        return {"version": version_of(document.get(section, {})), "values": _values(table)}

    def named(section: str, name: str, values: dict[str, Any]) -> NamedTable:
        version = version_of(document.get(section, {}).get(name))
        return {"name": name, "version": version, "values": values}

    def each_of(section: str, tables: Mapping[str, BaseModel]) -> list[NamedTable]:
        return [named(section, name, _values(table)) for name, table in tables.items()]

    return {
        "mistake": mistake,
        "lab": single("lab", settings.lab),
        "methods": {
            "version": version_of(document.get("lab", {}).get("methods", {})),
            "references": [
                {"kind": kind, "title": title, "reference": settings.lab.methods.get(kind)}
                for kind, title in reference_titles().items()
            ],
        },
        "letterhead": single("report", settings.report),
        "backup": single("backup", settings.backup),
        "instruments": [
            {
                **named("instruments", name, instrument.settings),
                "kind": kind_of(instrument),
                "make": make_of(instrument),
                "used_by": users_of(document, name),
                "has_records": name in on_record,
                "display": displays.get(name),
                "sharing": port_sharing(instrument, settings.instruments.values()),
            }
            for name, instrument in settings.instruments.items()
        ],
        "frames": each_of("frames", settings.frames),
        "cones": each_of("cones", settings.cones),
        "procedures": [
            {**named("procedures", name, _procedure(procedure)), "is_built_in": name in built_in}
            for name, procedure in settings.procedures.items()
        ],
    }


def settings_on_disk(services: Services) -> Settings:
    """They may be a moment newer than those that are running."""
    return settings_in(LabFile.read(services.settings.path))


def kind_of(instrument: Instrument) -> Literal["gauge", "balance", "other"]:
    if instrument.is_balance:
        return "balance"
    return "gauge" if instrument.unit in ("mm", None) else "other"


def _values(table: BaseModel) -> dict[str, Any]:
    return table.model_dump(mode="json")


def _procedure(procedure: Procedure) -> dict[str, Any]:
    """With a sequence of times by its name, where it has one."""
    values = _values(procedure)
    names = {times: name for name, times in TIME_SEQUENCES.items()}
    for key in ("times_min", "unloading_times_min"):
        values[key] = names.get(getattr(procedure, key), values[key])
    return values
