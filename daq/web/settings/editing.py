"""The one way in which a route changes the lab file. The change is live when it returns."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.settings.changes import change_section
from daq.settings.lab import Settings, settings_from
from daq.settings.lab_file import Document, LabFile
from daq.web.services import Services
from daq.web.stale_reports import ask_before_settings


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
        if settings_in(file) != services.settings:
            _apply_editors_change(services)
        draft = Draft(file.document())
        yield draft
        edit = file.edited(draft.document, draft.renamed)
        foreseen = services.lab_file.check(edit.settings)
        ask_before_settings(edit.settings)
        if draft.document != file.document():
            edit.write()
        warnings = [*draft.warnings, *foreseen, *services.lab_file.apply(who)]
        draft.warnings = list(dict.fromkeys(warnings))


def _apply_editors_change(services: Services) -> None:
    """First and by itself, so that it is not recorded under the name of the page's user."""
    try:
        services.lab_file.apply(None)
    except UserError as error:
        # An editor is in the middle of saving. Any other refusal the page may be about to mend.
        if error.message.code == "lab_file_empty":
            raise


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


def name_lab(services: Services, name: str, who: str) -> list[Message]:
    with editing(services, who) as draft:
        change_section(draft.document, "lab", {"name": name})
    return draft.warnings
