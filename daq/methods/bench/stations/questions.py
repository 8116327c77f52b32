"""A mass that waits for a person's answer, and the masses that never got one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from daq.common.errors import UserError
from daq.common.messages import Message, Term, joined
from daq.methods.bench.sheets.mass_checks.suspicion import Suspicion
from daq.methods.bench.sheets.mass_checks.vessels import Weighing
from daq.methods.bench.stations.status import QuestionJson, Reply, UnansweredMassJson
from daq.recording.journal import Journal
from daq.store.forms import StoredForm
from daq.store.register import RegisterForm

_MOST_KEPT = 20
_LABELS: dict[Reply, str] = {
    "right": "It is right",
    "wet": "It is the WET mass",
    "empty": "It is the EMPTY mass",
    "again": "Weigh it again",
    "drop": "Do not store it",
}


class QuestionedMass(StoredForm):
    id: int
    subject: str  # the tin, or else the box; weighing it again ends the question
    mass_g: float
    text: str  # what was being weighed
    utc: str

    def json_status(self) -> UnansweredMassJson:
        return {
            "id": self.id,
            "subject": self.subject,
            "mass_g": self.mass_g,
            "text": self.text,
            "utc": self.utc,
        }


class UnansweredEntry(RegisterForm):
    """Under a balance's name: its questioned masses that have no answer."""

    kind = "unanswered_masses"
    count: int  # of all the questions that it has asked, which gives each its id
    masses: tuple[QuestionedMass, ...]


@dataclass(frozen=True)
class Question:
    mass: QuestionedMass
    suspicions: Sequence[Suspicion]
    weighing: Weighing | None  # what was asked for
    other_weighing: Literal["wet", "empty"] | None = None  # what else it can be stored as

    @property
    def message(self) -> Message:
        return joined(*(each.message for each in self.suspicions))

    @property
    def replies(self) -> list[Reply]:
        other: list[Reply] = [self.other_weighing] if self.other_weighing else []
        return ["right", *other, "again", "drop"]

    def require_offered(self, reply: Reply) -> None:
        if reply not in self.replies:
            *others, last = (Term(each, f"“{_LABELS[each]}”") for each in self.replies)
            raise UserError(
                Message(
                    "answer_not_offered",
                    "That answer does not fit here. Choose {others} or {last}.",
                    others=others,
                    last=last,
                )
            )

    def json(self) -> QuestionJson:
        labels = dict(_LABELS)
        if self.weighing:  # the mass of a full tin is "right" too, but it is not a tare
            labels["right"] += f": it is {self.weighing.upper()}"
        return {
            "id": self.mass.id,
            "mass_g": self.mass.mass_g,
            "text": self.message.worded_for("page"),
            "doubts": [each.code for each in self.suspicions],
            "answers": [{"answer": reply, "label": labels[reply]} for reply in self.replies],
        }


class UnansweredMasses:
    """Each is stored as soon as its question is asked, so that a power cut cannot hide it."""

    def __init__(self, journal: Journal, balance: str) -> None:
        self._journal, self._balance = journal, balance
        stored = UnansweredEntry.find(journal.store, balance)
        self._count = stored.count if stored else 0
        self.masses = stored.masses if stored else ()

    def add(self, subject: str, mass_g: float, text: str, who: str) -> QuestionedMass:
        self._count += 1
        utc = self._journal.stamp()["utc"]
        mass = QuestionedMass(id=self._count, subject=subject, mass_g=mass_g, text=text, utc=utc)
        self._save((*self._without(subject), mass)[-_MOST_KEPT:], who)
        return mass

    def remove(self, subject: str, who: str) -> None:
        others = self._without(subject)
        if others != self.masses:
            self._save(others, who)

    def _without(self, subject: str) -> tuple[QuestionedMass, ...]:
        return tuple(each for each in self.masses if each.subject != subject)

    def _save(self, masses: tuple[QuestionedMass, ...], who: str) -> None:
        self.masses = masses
        entry = UnansweredEntry(count=self._count, masses=masses)
        self._journal.register(entry.kind, self._balance, entry.stored(), who=who)
