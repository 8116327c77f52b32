"""The lab file's `[report]` table."""

from pydantic import Field

from daq.common.validation import Checked, Label, Text


class ReportTable(Checked):
    address: tuple[Label, ...] = Field(default=(), max_length=6)
    accreditation: Label | None = None
    logo: Label | None = None  # relative to the lab file, as is the next
    font_folder: Label | None = None
    footer: Text = Field(
        default="The results relate only to the samples tested, as received. This report may be "
        "reproduced only in full, unless the laboratory agrees in writing.",
        max_length=600,
    )
