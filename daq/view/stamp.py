"""What marks a report as issued, or as a draft."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Signatory:
    """One place in a report's sign-off. What is not known is empty, to be filled in by hand."""

    duty: str  # "Tested by", "Checked by" or "Approved by"
    name: str = ""
    designation: str = ""
    date: str = ""  # year first


@dataclass(frozen=True)
class Stamp:
    number: str | None = None  # None on a draft of a report that was never issued
    revision: int = 0  # the first issue is revision 0
    approved_by: str | None = None  # None on a draft
    issued_utc: str | None = None
    ulr: str | None = None
    replaces: str | None = None  # such as "R-2026-0007 revision 0, issued 2026-03-02"
    why: str | None = None  # the reason for a revision
    qr_text: str | None = None
    basis: str = ""  # a short digest of the document
    gaps_accepted_by: str | None = None
    signatories: tuple[Signatory, ...] = ()
