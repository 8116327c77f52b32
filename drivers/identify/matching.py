"""From the positions so far to a table, or to the next question. Opens nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from drivers.identify.known import match_known
from drivers.identify.modbus_matching import match_modbus
from drivers.identify.person import Kind, Question
from drivers.identify.positions import Contact, Position, Verdict
from drivers.identify.text_matching import match_text


@dataclass
class Evidence:
    """`moving` is what was heard while the reading was kept moving."""

    kind: Kind
    make: str | None
    contact: Contact
    positions: list[Position] = field(default_factory=list)
    moving: list[bytes] = field(default_factory=list)
    asked: Sequence[Question] = ()


def match(evidence: Evidence) -> Verdict:
    """A verdict with neither proposals nor a question means that more positions cannot help."""
    if evidence.contact.modbus_addresses:
        return match_modbus(evidence)
    known = match_known(
        evidence.kind, evidence.make, evidence.contact, evidence.positions, evidence.moving
    )
    return known or match_text(evidence)
