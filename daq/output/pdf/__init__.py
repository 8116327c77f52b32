"""A document as a PDF. The template gets everything as data, so no text is ever markup."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import JsonValue

from daq import __version__
from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.output.pdf.layout import content
from daq.output.pdf.lettering import font_folders, printable
from daq.output.pdf.paging import Fit, Paging, Place, best_fit
from daq.settings.lab import Settings
from daq.view.document import Document
from daq.view.stamp import Signatory, Stamp

_TEMPLATE = Path(__file__).with_name("report.typ")
_PICTURE_HEIGHT_PT = 340


def render(settings: Settings, document: Document, stamp: Stamp) -> bytes:
    """The PDF. The same arguments give the same bytes."""
    with _layout_errors(settings):
        typesetter = _Typesetter(settings, document, stamp)
        fit = best_fit(
            typesetter.paging, has_large_chart=document.is_brief and bool(document.chart)
        )
        pdf: bytes = typesetter.compiled(fit, "pdf")
    return pdf


def letterhead_picture(settings: Settings) -> bytes:
    """A short page with the letterhead and the footer, as a PNG."""
    example = Document("Example report", "Example", "The results come here.", particulars=())
    stamp = Stamp(approved_by="The engineer’s name")
    with _layout_errors(settings):
        pages = _Typesetter(settings, example, stamp, _PICTURE_HEIGHT_PT).compiled(Fit(), "png")
    first: bytes = pages[0] if isinstance(pages, list) else pages
    return first


class _Typesetter:
    """Lays one document out, as often as it takes to find how it fits its pages best."""

    def __init__(
        self, settings: Settings, document: Document, stamp: Stamp, height_pt: float | None = None
    ) -> None:
        self._document, self._fonts = document, font_folders(settings)
        self._logo = _logo(settings)
        self._surround = {
            "lab": printable(_letterhead(settings), self._fonts),
            "stamp": printable(_stamp(stamp), self._fonts),
            "logo": f"/{self._logo.name}" if self._logo else None,
            "height": height_pt,
        }
        issued = datetime.fromisoformat(stamp.issued_utc) if stamp.issued_utc else None
        self._timestamp = int(issued.timestamp()) if issued else 0
        self._source: Any = _TEMPLATE.read_bytes()  # typst's stubs want the type of the paths
        self._compilers: dict[Fit, Any] = {}

    def paging(self, fit: Fit) -> Paging:
        found = json.loads(self._compiler(fit).query("<place>", field="value"))
        places = {each["name"]: Place(each["page"], each["used"], each["room"]) for each in found}
        return Paging(places["last_break"], places["signed"], places["closing"])

    def compiled(self, fit: Fit, file_format: str) -> Any:
        # A compiler forgets its source after a query, so it is given again.
        return self._compiler(fit).compile(
            self._source, format=file_format, timestamp=self._timestamp, pdf_tags=False
        )

    def _compiler(self, fit: Fit) -> Any:
        import typst

        if fit not in self._compilers:
            words = asdict(content(self._document, fit))
            data = {key: printable(value, self._fonts) for key, value in words.items()}
            self._compilers[fit] = typst.Compiler(
                self._source,
                root=str((self._logo or _TEMPLATE).parent),  # all that typst may read
                font_paths=[str(folder) for folder in self._fonts],
                ignore_system_fonts=True,
                sys_inputs={"report": json.dumps(data | self._surround)},
            )
        return self._compilers[fit]


@contextmanager
def _layout_errors(settings: Settings) -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:  # a query raises this, and compiling raises a kind of it
        raise UserError(_layout_failure(str(error), _logo(settings))) from None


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
        "signatories": [asdict(each) for each in stamp.signatories or _approver_alone(stamp)],
        "issued": local_text(stamp.issued_utc, "%Y-%m-%d") if stamp.issued_utc else None,
        "ulr": stamp.ulr,
        "replaces": stamp.replaces,
        "why": stamp.why,
        "qr": {"svg": _qr_svg(stamp.qr_text)} if stamp.qr_text else None,
        "basis": stamp.basis,
        "gaps_accepted_by": stamp.gaps_accepted_by,
        "software": f"soildaq {__version__}",
    }


def _approver_alone(stamp: Stamp) -> tuple[Signatory, ...]:
    date = local_text(stamp.issued_utc, "%Y-%m-%d") if stamp.issued_utc else ""
    approver = Signatory("Approved by", stamp.approved_by or "", date=date)
    return Signatory("Tested by"), Signatory("Checked by"), approver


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
