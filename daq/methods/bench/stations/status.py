"""The JSON that gives a station's status."""

from typing import Literal

from typing_extensions import TypedDict

from daq.common.messages import MessageJson
from daq.methods.bench.sheets.mass_checks.vessels import Weighing

Reply = Literal["right", "wet", "empty", "again", "drop"]


class TargetJson(TypedDict):
    """The box that the next value goes into."""

    test: str
    sample: str
    row: int
    key: str
    tin: str | None
    place: str  # the box, its row, its sheet and its sample, in words
    text: str  # the same, after the tin and the weighing


class NoticeJson(TypedDict):
    """The latest thing that happened. `serial` goes up each time, so none is shown twice."""

    serial: int
    stored: bool
    refused: bool  # a value was read, and was refused or held
    value: float | None
    target: TargetJson | None  # the box in which the value was stored
    tin: str | None
    weighing: Weighing | None
    verdict: str | None  # the cone's, on the paste: "in range", "too wet" or "too dry"
    outdated_tin: str | None  # its tare has changed, and sheets still hold the earlier one
    message: str
    warnings: list[str]
    message_details: MessageJson
    warning_details: list[MessageJson]


class StationStatus(TypedDict):
    name: str
    instrument: str
    target: TargetJson | None
    waiting: bool
    held: bool  # a value was read, and waits for a person to accept it
    can_undo: bool
    news: NoticeJson | None
    prompt: str  # what to do now
    prompt_details: MessageJson


class OfferedAnswer(TypedDict):
    answer: Reply
    label: str


class QuestionJson(TypedDict):
    id: int
    mass_g: float
    text: str
    doubts: list[str]  # a code for each reason to ask
    answers: list[OfferedAnswer]


class UnansweredMassJson(TypedDict):
    id: int
    subject: str
    mass_g: float
    text: str
    utc: str


class AwaitedWeighing(TypedDict):
    tin: str | None
    weighing: Weighing | None


class BalanceStatus(StationStatus):
    mass_g: float | None
    resolution_g: float | None
    settled: bool
    question: QuestionJson | None
    unanswered: list[UnansweredMassJson]
    awaited: AwaitedWeighing | None
    commands: list[str]


class ConeStatus(StationStatus):
    state: Literal["idle", "armed", "falling"]
    left_s: float | None
    penetration_mm: float | None
