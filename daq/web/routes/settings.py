"""The JSON API for the lab file, for engineers. A change is live when it is answered.

`values` has the lab file's keys, and null removes one. `version` is the one that was shown with
the table: if the table has changed since, the request is refused.
"""

import base64
from typing import Annotated, Any, Literal

from fastapi import APIRouter
from pydantic import Field
from typing_extensions import TypedDict

import drivers
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.methods.catalogue import reference_titles
from daq.operations.answers import Answer, answer, answer_fields
from daq.settings import changes
from daq.settings.changes import Section
from daq.settings.lab import named
from daq.settings.mistakes import title_of
from daq.store.connect import reading
from daq.web.access import Engineer, ServicesOf
from daq.web.responses import LightRoute
from daq.web.settings import letterhead, phones
from daq.web.settings.editing import editing
from daq.web.settings.history import ChangeList, changes_before
from daq.web.settings.letterhead import LetterheadChange
from daq.web.settings.makes import Make, makes
from daq.web.settings.names import name_warnings, require_renamable, unused_name
from daq.web.settings.view import SettingsView, settings_on_disk, settings_view

router = APIRouter(prefix="/api/settings", tags=["Settings"], route_class=LightRoute)

_SAVED = Message("settings_saved", "The settings are saved.")
_PREFIXES = {"frames": "F", "cones": "C", "procedures": "procedure-"}

_RowId = Annotated[int, Field(ge=0, lt=2**63)]
Values = Annotated[dict[str, Any], Field(max_length=100)]
# Not the database or the address, where a slip would cut the laboratory off from its records.
_LabKey = Literal[
    "name",
    "units",
    "procedure",
    "cv_method",
    "tare_tolerance_g",
    "weigh_tares",
    "constant_mass",
    "cone_to_whole_mm",
    "typical_properties",
]


class LabChange(Checked):
    values: dict[_LabKey, Any]
    version: Label | None = None


class MethodsChange(Checked):
    values: dict[Label, Label | None] = Field(title="Method reference")  # by the kind of test
    version: Label | None = None


class BackupChange(Checked):
    values: Values
    version: Label | None = None


class PhoneSwitch(Checked):
    is_on: bool


class NewTable(Checked):
    name: Label | None = None  # by default the next that is free, such as F3
    values: Values


class Removal(Checked):
    version: Label


class TableChange(Removal):
    values: Values = Field(default_factory=dict)
    new_name: Label | None = Field(default=None, title="Name")  # an instrument with no records


class Saved(Answer):
    name: str


class Preview(TypedDict):
    picture: str  # as a data URL


class Port(TypedDict):
    port: str  # as the lab file should spell it
    device: str
    description: str


class Choices(TypedDict):
    ports: list[Port]
    makes: list[Make]
    names: dict[str, str]  # the next that is free for a gauge, a balance, a frame and a cone


@router.get("")
def show_settings(services: ServicesOf, who: Engineer) -> SettingsView:
    """The lab file as it now is, without its alerts."""
    return settings_view(services)


@router.get("/choices")
def setting_choices(services: ServicesOf, who: Engineer) -> Choices:
    """This computer's ports, the known makes, and names for what is added next."""
    settings = settings_on_disk(services)
    taken = {*settings.instruments, *settings.frames, *settings.cones}
    return {
        "ports": [
            {"port": each.lab_file_port, "device": each.device, "description": each.description}
            for each in drivers.list_ports()
        ],
        "makes": makes(),
        "names": {
            "gauge": unused_name(services, "instruments", "gauge-", taken),
            "balance": unused_name(services, "instruments", "balance-", taken),
            "frame": unused_name(services, "frames", _PREFIXES["frames"], taken),
            "cone": unused_name(services, "cones", _PREFIXES["cones"], taken),
        },
    }


@router.get("/changes")
def past_changes(services: ServicesOf, who: Engineer, before: _RowId | None = None) -> ChangeList:
    """Who changed what, newest first, 50 at a time. `before` is the `id` of the last one seen."""
    with reading(services.settings.database) as store:
        return changes_before(store, before)


@router.post("/lab")
def change_lab(request: LabChange, services: ServicesOf, who: Engineer) -> Answer:
    """Change the laboratory's name, units or ways of working."""
    values = {str(key): value for key, value in request.values.items()}
    with editing(services, who) as draft:
        changes.change_section(draft.document, "lab", values, request.version)
    return answer(_SAVED, draft.warnings)


@router.post("/methods")
def change_methods(request: MethodsChange, services: ServicesOf, who: Engineer) -> Answer:
    """State the laboratory's own method for kinds of test that have no standard here."""
    for kind, reference in request.values.items():
        if reference:
            named("kind of test with a method reference", kind, reference_titles())
    with editing(services, who) as draft:
        changes.change_methods(draft.document, request.values, request.version)
    return answer(_SAVED, draft.warnings)


@router.post("/backup")
def change_backups(request: BackupChange, services: ServicesOf, who: Engineer) -> Answer:
    """Change where backups go, how often, and how many are kept."""
    with editing(services, who) as draft:
        changes.change_section(draft.document, "backup", request.values, request.version)
    return answer(_SAVED, draft.warnings)


@router.get("/phones")
def phone_access(services: ServicesOf, who: Engineer) -> phones.PhoneAccess:
    """Whether other devices can reach the pages, with each address and its QR code."""
    return phones.phone_access(services.settings.lab, services.lab_file.url)


@router.post("/phones")
def switch_phone_access(request: PhoneSwitch, services: ServicesOf, who: Engineer) -> Answer:
    """Listen on every network of this computer, or on this computer alone."""
    with editing(services, who) as draft:
        listen = phones.listen_for(settings_on_disk(services).lab, is_on=request.is_on)
        changes.change_section(draft.document, "lab", {"listen": listen})
    return answer(_SAVED, draft.warnings)


@router.post("/letterhead")
def change_letterhead(request: LetterheadChange, services: ServicesOf, who: Engineer) -> Answer:
    """Change the letterhead. It is first laid out, so that it cannot spoil a report."""
    letterhead.picture(services, request)
    with editing(services, who) as draft:
        changes.change_section(draft.document, "report", request.table(), request.version)
        letterhead.save_logo(services.settings, request)
    return answer(_SAVED, draft.warnings)


@router.post("/letterhead/preview")
def preview_letterhead(request: LetterheadChange, services: ServicesOf, who: Engineer) -> Preview:
    """A picture of the letterhead with this change. Nothing is saved."""
    png = base64.b64encode(letterhead.picture(services, request)).decode()
    return {"picture": f"data:image/png;base64,{png}"}


@router.post("/{section}")
def add_table(section: Section, request: NewTable, services: ServicesOf, who: Engineer) -> Saved:
    """Add an instrument, a frame, a cone or a procedure. A name that is taken is refused."""
    with editing(services, who) as draft:
        taken = {
            name for each in (section, "frames", "cones") for name in draft.document.get(each, {})
        }
        prefix = _PREFIXES.get(section) or _instrument_prefix(request.values)
        name = request.name or unused_name(services, section, prefix, taken)
        changes.add_table(draft.document, section, name, request.values)
        draft.warnings += name_warnings(services, section, name)
    added = Message("setting_added", "{title} is added.", title=title_of(f"{section}.{name}"))
    return Saved(name=name, **answer_fields(added, draft.warnings))


@router.post("/{section}/{name}")
def change_table(
    section: Section, name: str, request: TableChange, services: ServicesOf, who: Engineer
) -> Saved:
    """Change the values that are given, and keep the others."""
    new_name = request.new_name or name
    if new_name != name and section != "instruments":
        raise UserError(Message("setting_not_renamed", "Only an instrument can be renamed."))
    with editing(services, who) as draft:
        table = changes.table_of(draft.document, section, name, request.version)
        changes.set_values(table, request.values)
        if new_name != name:
            changes.rename_instrument(draft.document, name, new_name)
            require_renamable(services, name, new_name)
            draft.renamed[section, name] = new_name
    return Saved(name=new_name, **answer_fields(_SAVED, draft.warnings))


@router.post("/{section}/{name}/remove")
def remove_table(
    section: Section, name: str, request: Removal, services: ServicesOf, who: Engineer
) -> Answer:
    """Remove it from the lab file. Its tests and calibrations stay in the records."""
    with editing(services, who) as draft:
        changes.remove_table(draft.document, section, name, request.version)
    removed = Message("setting_removed", "{title} is removed.", title=title_of(f"{section}.{name}"))
    return answer(removed, draft.warnings)


def _instrument_prefix(values: dict[str, Any]) -> str:
    try:
        return "balance-" if drivers.parse_instrument("", values).is_balance else "gauge-"
    except drivers.SettingError:
        return "instrument-"  # the check of the whole file will say what is wrong
