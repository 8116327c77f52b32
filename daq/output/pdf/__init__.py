"""A document as a PDF. The template gets everything as data, so no text is ever markup."""

import json
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import JsonValue

from daq import __version__
from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.output.pdf.layout import content
from daq.output.pdf.lettering import font_folders, printable
from daq.settings.lab import Settings
from daq.view.document import Document
from daq.view.stamp import Stamp

_TEMPLATE = Path(__file__).with_name("report.typ")
_PICTURE_HEIGHT_PT = 300


def render(settings: Settings, document: Document, stamp: Stamp) -> bytes:
    """The PDF. The same arguments give the same bytes."""
    pdf: bytes = _compiled(settings, document, stamp, "pdf", {})
    return pdf


def letterhead_picture(settings: Settings) -> bytes:
    """A short page with the letterhead and the footer, as a PNG."""
    example = Document("Example report", "Example", "The results come here.", particulars=())
    stamp = Stamp(approved_by="The engineer’s name")
    pages = _compiled(settings, example, stamp, "png", {"height": _PICTURE_HEIGHT_PT})
    first: bytes = pages[0] if isinstance(pages, list) else pages
    return first


def _compiled(
    settings: Settings,
    document: Document,
    stamp: Stamp,
    file_format: Literal["pdf", "png"],
    page: dict[str, object],
) -> Any:
    import typst

    logo, fonts = _logo(settings), font_folders(settings)
    words = {**asdict(content(document)), "lab": _letterhead(settings), "stamp": _stamp(stamp)}
    data = {key: printable(value, fonts) for key, value in words.items()} | page
    data["logo"] = f"/{logo.name}" if logo else None
    issued = datetime.fromisoformat(stamp.issued_utc) if stamp.issued_utc else None
    source: Any = _TEMPLATE.read_bytes()  # typst's stubs want it of one type with the paths
    root = str(logo.parent if logo else _TEMPLATE.parent)  # all that typst may read
    try:
        return typst.compile(
            source,
            format=file_format,
            root=root,
            font_paths=[str(folder) for folder in fonts],
            ignore_system_fonts=True,
            sys_inputs={"report": json.dumps(data)},
            timestamp=int(issued.timestamp()) if issued else 0,
            pdf_tags=False,
        )
    except typst.TypstError as error:
        raise UserError(_layout_failure(str(error), logo)) from None


def _layout_failure(reason: str, logo: Path | None) -> Message:
    failed = Message(
        "report_layout_failed", "The report could not be laid out: {reason}.", reason=reason
    )
    if logo is None:
        return failed
    return joined(
        failed,
        Message(
            "check_logo", "Check that the logo, {logo}, is a sound PNG, JPEG or SVG.", logo=logo
        ),
    )


def _logo(settings: Settings) -> Path | None:
    if settings.report.logo is None:
        return None
    path = (settings.path.parent / settings.report.logo).resolve()
    if not path.is_file():
        raise UserError(
            Message(
                "logo_not_found",
                "There is no logo at {path}.",
                terminal="Correct report.logo in {lab_file}.",
                page="An engineer can choose the logo again on the Settings page.",
                path=path,
                lab_file=settings.path,
            )
        )
    return path


def _letterhead(settings: Settings) -> dict[str, JsonValue]:
    report = settings.report
    return {
        "name": settings.lab.name,
        "address": list(report.address),
        "accreditation": report.accreditation,
        "footer": " ".join(report.footer.split()),
    }


def _stamp(stamp: Stamp) -> dict[str, JsonValue]:
    return {
        "draft": stamp.approved_by is None,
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
        raise UserError(
            Message(
                "qr_text_too_long",
                "{count} characters are too many for a QR code.",
                count=len(words),
            )
        ) from None
    return str(code.svg_inline(border=0)).replace(
        "<svg ", '<svg xmlns="http://www.w3.org/2000/svg" ', 1
    )
