"""A document as a PDF. The template gets everything as data, so no text is ever markup."""

import json
from datetime import datetime
from pathlib import Path
from typing import Any

from daq import __version__
from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.output.pdf.layout import content
from daq.output.pdf.lettering import font_folders, printable
from daq.settings.lab import Settings
from daq.view.document import Document
from daq.view.stamp import Stamp

__all__ = ["render"]

_TEMPLATE = Path(__file__).with_name("report.typ")


def render(settings: Settings, document: Document, stamp: Stamp) -> bytes:
    """The same arguments give the same bytes."""
    import typst

    logo, fonts = _logo(settings), font_folders(settings)
    data = content(document) | {"lab": _letterhead(settings), "stamp": _stamp(stamp)}
    data = printable(data, fonts) | {"logo": logo and f"/{logo.name}"}
    issued = datetime.fromisoformat(stamp.issued_utc) if stamp.issued_utc else None
    source: Any = _TEMPLATE.read_bytes()  # typst's stubs want it of one type with the paths
    root = str(logo.parent if logo else _TEMPLATE.parent)  # all that typst may read
    try:
        pdf: bytes = typst.compile(
            source,
            root=root,
            font_paths=[str(folder) for folder in fonts],
            ignore_system_fonts=True,
            sys_inputs={"report": json.dumps(data)},
            timestamp=int(issued.timestamp()) if issued else 0,
            pdf_tags=False,
        )
    except typst.TypstError as error:
        hint = f" Check that the logo, {logo}, is a sound PNG, JPEG or SVG." if logo else ""
        raise UserError(f"The report could not be laid out: {error}.{hint}") from None
    return pdf


def _logo(settings: Settings) -> Path | None:
    if settings.report.logo is None:
        return None
    path = (settings.path.parent / settings.report.logo).resolve()
    if not path.is_file():
        raise UserError(f"{settings.path}: report.logo names no file ({path}).")
    return path


def _letterhead(settings: Settings) -> dict[str, Any]:
    report = settings.report
    return {
        "name": settings.lab.name,
        "address": report.address,
        "accreditation": report.accreditation,
        "footer": " ".join(report.footer.split()),
    }


def _stamp(stamp: Stamp) -> dict[str, Any]:
    draft = stamp.approved_by is None
    return {
        "draft": draft,
        "number": stamp.number,
        "revision": str(stamp.revision),
        "approved_by": stamp.approved_by,
        "issued": local_text(stamp.issued_utc, "%Y-%m-%d") if stamp.issued_utc else None,
        "ulr": stamp.ulr,
        "replaces": stamp.replaces,
        "why": stamp.why,
        "qr": {"svg": _qr_svg(stamp.qr_text)} if stamp.qr_text else None,
        "basis": stamp.basis,
        "gaps_accepted_by": stamp.gaps_accepted_by,
        "software": f"soildaq {__version__}",
    }


def _qr_svg(words: str) -> str:
    import segno

    try:
        code = segno.make_qr(words, error="m", encoding="utf-8")
    except segno.DataOverflowError:
        raise UserError(f"{len(words)} characters are too many for a QR code.") from None
    return str(code.svg_inline(border=0)).replace(
        "<svg ", '<svg xmlns="http://www.w3.org/2000/svg" ', 1
    )
