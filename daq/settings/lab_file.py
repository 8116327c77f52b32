"""Editing the lab file: read it, change its document, check the whole, and write it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any, Self

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.settings.durable import replacing
from daq.settings.lab import (
    BYTE_ORDER_MARK,
    Settings,
    checked_settings,
    encoding_of,
    parse_content,
    read_content,
)

Document = dict[str, Any]
Renamed = Mapping[tuple[str, ...], str]  # such as {("instruments", "old"): "new"}

CHANGED_MEANWHILE = Message(
    "settings_changed_meanwhile",
    "Somebody else has just changed these settings, so nothing was saved. "
    "Look at them again, then repeat your change.",
)


@dataclass(frozen=True)
class LabFile:
    """The file as it was at one moment."""

    path: Path
    content: bytes

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(path, read_content(path))

    def document(self) -> Document:
        """A fresh copy, to be changed and given to `edited`."""
        return parse_content(self.path, self.content)

    def edited(self, document: Document, renamed: Renamed | None = None) -> "Edit":
        """Raises UserError if the file would then have any mistake. Writes nothing."""
        from tomlkit.exceptions import TOMLKitError

        from daq.settings.toml_edits import updated

        settings = checked_settings(self.path, document)
        encoding = encoding_of(self.content)
        whole = self.content.decode(encoding)
        mark = BYTE_ORDER_MARK if whole.startswith(BYTE_ORDER_MARK) else ""
        old = whole.removeprefix(mark)
        with suppress(TOMLKitError, ValueError, UserError):
            new = updated(old.replace("\r\n", "\n"), document, renamed or {})
            content = (mark + _with_line_endings(new, like=old)).encode(encoding)
            # Read back by another library, so that no fault in the editing reaches the disk.
            if _without_empty(parse_content(self.path, content)) == _without_empty(document):
                return Edit(self, content, settings)
        raise UserError(
            Message(
                "lab_file_not_editable",
                "This change cannot be written into the lab file, so nothing was saved. "
                "Make it in {path} with an editor.",
                path=self.path,
            )
        )


@dataclass(frozen=True)
class Edit:
    """A change that has been checked."""

    before: LabFile
    content: bytes
    settings: Settings

    def write(self) -> None:
        """Refuses if the file is no longer as it was read."""
        path = self.before.path
        with replacing(path, self.content, access_like=path):
            if read_content(path) != self.before.content:
                raise UserError(CHANGED_MEANWHILE)


def _without_empty(document: Document) -> Document:
    """Without empty tables and sections, which the text may or may not keep."""
    return {
        section: {key: value for key, value in table.items() if value != {}}
        for section, table in document.items()
        if any(value != {} for value in table.values())
    }


def _with_line_endings(text: str, like: str) -> str:
    """A line that is unchanged keeps its ending, and the others get the commonest."""
    usual = "\r" if 2 * like.count("\r\n") > like.count("\n") else ""
    old, new = like.split("\n")[:-1], text.split("\n")[:-1]
    lines = [line + usual for line in new]
    matcher = SequenceMatcher(None, [line.removesuffix("\r") for line in old], new, autojunk=False)
    for old_at, new_at, count in matcher.get_matching_blocks():
        lines[new_at : new_at + count] = old[old_at : old_at + count]
    return "".join(f"{line}\n" for line in lines)
