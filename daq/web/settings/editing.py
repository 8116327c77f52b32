"""The one way in which a route changes the lab file. The change is live when it returns."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.settings.changes import add_table, change_section, table_of
from daq.settings.lab import Settings, settings_from
from daq.settings.lab_file import Document, LabFile
from daq.web.services import Services


@dataclass
class Draft:
    document: Document
    renamed: dict[tuple[str, ...], str] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)  # complete once the change is live


@contextmanager
def editing(services: Services, who: str) -> Iterator[Draft]:
    """Change the draft's document in the block. It is then checked, written and applied."""
    with services.lab_file.held():
        file = LabFile.read(services.settings.path)
        settings_in(file)
        draft = Draft(file.document())
        yield draft
        edit = file.edited(draft.document, draft.renamed)
        foreseen = services.lab_file.check(edit.settings)
        if draft.document != file.document():
            edit.write()
        warnings = [*draft.warnings, *foreseen, *services.lab_file.apply(who)]
        draft.warnings = list(dict.fromkeys(warnings))


def settings_in(file: LabFile) -> Settings:
    """A mistake that is in the file already must not be blamed on the form."""
    try:
        return settings_from(file.path, file.content)
    except UserError as error:
        broken = Message(
            "lab_file_needs_mending",
            "The lab file was changed with an editor, and has a mistake. "
            "Correct it there before you change anything here.",
        )
        raise UserError(joined(broken, error.message)) from None


def set_instrument(
    services: Services, name: str, table: Mapping[str, object], who: str, *, replacing: bool = False
) -> list[Message]:
    """Add an instrument, or with `replacing` give one a whole new table. Returns warnings."""
    with editing(services, who) as draft:
        if replacing:
            table_of(draft.document, "instruments", name, None)
            draft.document["instruments"][name] = dict(table)
        else:
            add_table(draft.document, "instruments", name, table)
    return draft.warnings


def name_lab(services: Services, name: str, who: str) -> list[Message]:
    with editing(services, who) as draft:
        change_section(draft.document, "lab", {"name": name})
    return draft.warnings
