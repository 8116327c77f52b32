"""A mass that waits for a person's answer, and the masses that never got one."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

from daq.common.errors import UserError
from daq.methods.bench.sheets.slips import Doubt
from daq.methods.bench.sheets.vessels import Weighing
from daq.recording.journal import Journal

Reply = Literal["right", "wet", "empty", "again", "drop"]

# In the register, for each balance: its questioned masses that have no answer.
UNANSWERED = "unanswered_masses"
_MOST_KEPT = 20
_LABELS: dict[Reply, str] = {
    "right": "It is right",
    "wet": "It is the WET mass",
    "empty": "It is the EMPTY mass",
    "again": "Weigh it again",
    "drop": "Do not store it",
}


@dataclass(frozen=True)
class Questioned:
    id: int
    subject: str  # the tin, or else the box; weighing it again settles the matter
    mass_g: float
    text: str  # what was being weighed
    utc: str


@dataclass(frozen=True)
class Question:
    mass: Questioned
    doubts: Sequence[Doubt]
    weighing: Weighing | None  # what was asked for
    other_weighing: Literal["wet", "empty"] | None = None  # what else it can be stored as

    @property
    def text(self) -> str:
        return " ".join(doubt.text for doubt in self.doubts)

    @property
    def replies(self) -> list[Reply]:
        other: list[Reply] = [self.other_weighing] if self.other_weighing else []
        return ["right", *other, "again", "drop"]

    def require_offered(self, reply: Reply) -> None:
        if reply not in self.replies:
            *first, last = self.replies
            raise UserError(f"That answer does not fit here. Choose {', '.join(first)} or {last}.")

    def json(self) -> dict[str, Any]:
        labels = dict(_LABELS)
        if self.weighing:  # the mass of a full tin is "right" too, but it is not a tare
            labels["right"] += f": it is {self.weighing.upper()}"
        return {
            "id": self.mass.id,
            "mass_g": self.mass.mass_g,
            "text": self.text,
            "doubts": [doubt.code for doubt in self.doubts],
            "answers": [{"answer": reply, "label": labels[reply]} for reply in self.replies],
        }


class Unanswered:
    """Stored as soon as the question is asked, so that a power cut cannot hide the mass."""

    def __init__(self, journal: Journal, balance: str) -> None:
        self._journal, self._balance = journal, balance
        stored = journal.store.registered(UNANSWERED, balance)
        self._count: int = stored.data["count"] if stored else 0
        self.masses = [Questioned(**each) for each in stored.data["masses"]] if stored else []

    def add(self, subject: str, mass_g: float, text: str, who: str) -> Questioned:
        self._count += 1
        mass = Questioned(self._count, subject, mass_g, text, self._journal.stamp()["utc"])
        others = [each for each in self.masses if each.subject != subject]
        self._keep([*others, mass][-_MOST_KEPT:], who)
        return mass

    def remove(self, subject: str, who: str) -> None:
        others = [each for each in self.masses if each.subject != subject]
        if others != self.masses:
            self._keep(others, who)

    def _keep(self, masses: list[Questioned], who: str) -> None:
        self.masses = masses
        data = {"count": self._count, "masses": [asdict(each) for each in masses]}
        self._journal.register(UNANSWERED, self._balance, data, who=who)
