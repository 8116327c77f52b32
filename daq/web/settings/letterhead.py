"""A change to the letterhead: its new logo, and a picture of the result."""

import hashlib
import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Base64Bytes, Field

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.settings.changes import change_section
from daq.settings.durable import replacing
from daq.settings.lab import Settings, checked_settings
from daq.settings.lab_file import LabFile
from daq.settings.report import ReportTable
from daq.web.services import Services
from daq.web.settings.editing import settings_in

_FORMATS = {"png": rb"\x89PNG", "jpg": rb"\xff\xd8\xff", "svg": rb"(?s).{0,4000}?<svg"}
_NOT_A_PICTURE = Message(
    "logo_not_a_picture", "The logo cannot be read. Choose a PNG, JPEG or SVG picture."
)


class LetterheadChange(Checked):
    values: dict[Literal["address", "accreditation", "footer"], Any] = Field(default_factory=dict)
    version: Label | None = None
    logo: Base64Bytes | None = None  # a new picture
    remove_logo: bool = False

    @property
    def logo_name(self) -> str | None:
        """Named after its content, so that it never takes the place of another file."""
        if self.logo is None:
            return None
        for suffix, start in _FORMATS.items():
            if re.match(start, self.logo):
                return f"logo-{hashlib.sha256(self.logo).hexdigest()[:10]}.{suffix}"
        raise UserError(_NOT_A_PICTURE)

    def table(self) -> dict[str, Any]:
        """The keys of [report] that change."""
        values = {str(key): value for key, value in self.values.items()}
        return {**values, "logo": self.logo_name} if self.logo_name or self.remove_logo else values


def picture(services: Services, change: LetterheadChange) -> bytes:
    file = LabFile.read(services.settings.path)
    settings_in(file)
    document = file.document()
    change_section(document, "report", change.table())
    report = checked_settings(file.path, document).report
    return services.report_worker.run(_laid_out, report, change.logo)


def save_logo(settings: Settings, change: LetterheadChange) -> None:
    if change.logo and (name := change.logo_name):
        with replacing(settings.path.with_name(name), change.logo, access_like=settings.path):
            pass


def _laid_out(settings: Settings, report: ReportTable, new_logo: bytes | None) -> bytes:
    from daq.output.pdf import letterhead_picture

    if new_logo is None or report.logo is None:
        return letterhead_picture(replace(settings, report=report))
    with tempfile.TemporaryDirectory() as folder:
        logo = Path(folder, report.logo)
        logo.write_bytes(new_logo)
        trial = replace(settings, report=report.model_copy(update={"logo": str(logo)}))
        try:
            return letterhead_picture(trial)
        except UserError as error:
            is_the_logo = error.message.code == "report_layout_failed"
            raise UserError(_NOT_A_PICTURE if is_the_logo else error.message) from None
