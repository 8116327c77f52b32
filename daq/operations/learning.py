"""Identifying instruments for a page, which looks in from time to time and sends the answers.

Each conversation has a thread of its own, so the engine and the readings never wait for one.
"""

import logging
import re
import secrets
import threading
import time
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Literal, get_args

from pydantic import Field
from typing_extensions import TypedDict

from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message, MessageJson
from daq.common.validation import Checked, Label
from daq.operations.identifying_messages import identified_message, step_message
from drivers.identify.person import Identified, Instruction, Kind, NotIdentifiedError, Remark, Step
from drivers.identify.wire import Waits

log = logging.getLogger(__name__)

State = Literal["working", "instructing", "asking", "identified", "failed"]

_MOST_AT_ONCE = 8
_ENDED_KEPT = 20
_LOOK_S = 0.1
_CLOSING_S = 10.0
_MODBUS_TCP_PORT = "502"


@dataclass(frozen=True)
class Patience:
    """How long a port is held for somebody who may have gone away."""

    unwatched_s: float = 300.0  # a phone sleeps while its owner fetches a weight
    unanswered_s: float = 1800.0
    waits: Waits = field(default_factory=Waits)


class NewLearning(Checked):
    kind: Kind
    port: Label = Field(title="Address", description="As in the lab file, or HOST:PORT.")
    make: Label | None = Field(default=None, description="Allows that make's own requests.")
    again: Label | None = Field(default=None, description="The instrument to learn again.")


@dataclass(frozen=True)
class Loan:
    """A port of the laboratory, which is closed while `lending` is entered."""

    port: str
    lending: AbstractContextManager[None]


class LearningStatus(TypedDict):
    id: str
    port: str
    state: State
    step: MessageJson  # what is happening, what to do, the question, or how it ended
    remark: MessageJson | None  # what was wrong with the last answer
    question: int  # counts the questions, so that an answer cannot go to the wrong one
    can_skip: bool  # the instrument is identified already, and this would only tell more
    answers: list[str]
    has_transcript: bool


class Learning:
    """One conversation. `tell`, `ask` and `has_cancelled` are for its own thread."""

    def __init__(
        self,
        request: NewLearning,
        who: str,
        in_use: Collection[str],
        patience: Patience,
        loan: Loan | None,
    ) -> None:
        self.id = secrets.token_hex(8)
        self.kind, self.port, self.who = request.kind, full_port(request.port), who
        self.again = request.again
        self.found: Identified | None = None
        self.saved_as: str | None = None
        self.transcript = ""
        self._patience = patience
        self._changed = threading.Condition()
        self._state: State = "working"
        self._step = step_message(Step("opening", {"port": self.port}), self.kind)
        self._remark: Message | None = None
        self._question = 0
        self._can_skip = False
        self._answers: list[str] = []
        self._watched_s = time.monotonic()
        self._is_cancelled = self._is_abandoned = False
        self._thread = threading.Thread(
            target=self._run, args=(request.make, in_use, loan), name="learning", daemon=True
        )
        self._thread.start()

    @property
    def is_over(self) -> bool:
        """Its port is closed by then."""
        return self._state in ("identified", "failed")

    def status(self) -> LearningStatus:
        with self._changed:
            self._watched_s = time.monotonic()
            return {
                "id": self.id,
                "port": self.port,
                "state": self._state,
                "step": self._step.json(),
                "remark": self._remark.json() if self._remark else None,
                "question": self._question,
                "can_skip": self._can_skip,
                "answers": [*self._answers],
                "has_transcript": bool(self.transcript),
            }

    def answer(self, question: int, typed: str | None) -> None:
        with self._changed:
            if self._state != "asking" or question != self._question:
                raise UserError(Message("question_not_open", "That question is no longer open."))
            self._answers.append(typed or "")
            self._state, self._remark = "working", None
            self._step = step_message(Step("reading"), self.kind)
            self._changed.notify_all()

    def cancel(self) -> None:
        """Waits for the port to be closed."""
        self._is_cancelled = True
        self._thread.join(_CLOSING_S)

    def tell(self, step: Step) -> None:
        with self._changed:
            if step.code in get_args(Remark):
                self._remark = step_message(step, self.kind)
            else:
                self._state = "instructing" if step.code in get_args(Instruction) else "working"
                self._step = step_message(step, self.kind)

    def ask(self, step: Step) -> str | None:
        deadline_s = time.monotonic() + self._patience.unanswered_s
        with self._changed:
            self._state, self._step = "asking", step_message(step, self.kind)
            self._question += 1
            self._can_skip = bool(step.values.get("optional"))
            while len(self._answers) < self._question:
                self._is_abandoned |= time.monotonic() > deadline_s
                if self.has_cancelled():
                    return None
                self._changed.wait(_LOOK_S)
            return self._answers[-1]

    def has_cancelled(self) -> bool:
        self._is_abandoned |= time.monotonic() - self._watched_s > self._patience.unwatched_s
        return self._is_cancelled or self._is_abandoned

    def _run(self, make: str | None, in_use: Collection[str], loan: Loan | None) -> None:
        found, transcript = None, ""
        try:
            from drivers.identify.conversation import identify

            waits = self._patience.waits
            with loan.lending if loan else nullcontext():
                found = identify(self, self.kind, self.port, make=make, in_use=in_use, waits=waits)
            ending, transcript = identified_message(found), found.transcript
        except NotIdentifiedError as error:
            ending, transcript = step_message(error.step, self.kind), error.transcript
            if self._is_abandoned:
                ending = Message("learning_abandoned", "Nobody answered, so soildaq stopped.")
        except Exception:
            log.exception("Identifying the instrument on %s failed", self.port)
            ending = Message("request_failed", "An internal error occurred. See soildaq's log.")
        with self._changed:
            self.found, self.transcript = found, transcript
            self._state, self._step = "identified" if found else "failed", ending
            self._remark = None


class Learnings:
    """The conversations under way, and the last few that ended."""

    def __init__(self, lab_ports: Callable[[], Collection[str]]) -> None:
        self.patience = Patience()
        self._lab_ports = lab_ports
        self._all: dict[str, Learning] = {}
        self._lock = threading.Lock()

    def start(self, request: NewLearning, who: str, loan: Loan | None = None) -> Learning:
        """Takes over from the same person's conversation on that port: they have lost its page."""
        with self._lock:
            for each in self._under_way():
                if (each.port, each.who) == (full_port(request.port), who):
                    each.cancel()
            others = self._under_way()
            if len(others) >= _MOST_AT_ONCE:
                raise UserError(
                    Message(
                        "too_many_learnings",
                        "{count} instruments are being added already. Finish one of them first.",
                        count=len(others),
                    )
                )
            ended = [each.id for each in self._all.values() if each.is_over]
            for old in ended[:-_ENDED_KEPT]:
                del self._all[old]
            in_use = [port for port in self._lab_ports() if not (loan and port == loan.port)]
            in_use += [each.port for each in others]
            learning = Learning(request, who, in_use, self.patience, loan)
            self._all[learning.id] = learning
            return learning

    def find(self, learning_id: str) -> Learning:
        if learning := self._all.get(learning_id):
            return learning
        raise NotFoundError(
            Message("no_such_learning", "soildaq is no longer adding that instrument. Start again.")
        )

    def _under_way(self) -> list[Learning]:
        return [each for each in self._all.values() if not each.is_over]


def full_port(typed: str) -> str:
    """People type a network address as the box's label gives it, with no protocol."""
    if re.fullmatch(r"\d+(\.\d+){3}", typed):
        raise UserError(
            Message(
                "address_needs_port",
                "Type the port number too, such as {typed}:4001. It is in the settings of the "
                "instrument or its serial server.",
                typed=typed,
            )
        )
    address = re.fullmatch(r"(?!usb:|usb-location:)([\w.-]{2,}|\[[\da-fA-F:]+\]) ?: ?(\d+)", typed)
    if not address:
        return typed
    host, number = address.groups()
    return f"{'modbus-tcp' if number == _MODBUS_TCP_PORT else 'socket'}://{host}:{number}"
