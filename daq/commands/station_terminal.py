"""Following a balance or a cone in a terminal: its prompts, its notices and its questions."""

import json
import select
import sys
import time
from typing import TYPE_CHECKING, Generic, TypeVar

from daq.commands.common import print_warnings
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.client import Client

if TYPE_CHECKING:
    from daq.methods.bench.stations.status import BalanceStatus, QuestionJson, StationStatus

_Status = TypeVar("_Status", bound="StationStatus")
_POLL_S = 0.1


class StationTerminal(Generic[_Status]):
    def __init__(self, client: Client, kind: str, name: str, as_json: bool, wait_s: float) -> None:
        self._client, self._route = client, ("stations", kind, name)
        self._as_json, self._wait_s = as_json, wait_s
        self._serial = _serial(self.status())  # of the last notice that needs no showing

    def status(self) -> _Status:
        status: _Status = self._client.get(*self._route)
        return status

    def post(self, action: str, **body: object) -> _Status:
        status: _Status = self._client.post(*self._route, action, **body)
        return status

    def act(self, action: str, why: str | None) -> None:
        """Post an action that ends at once, such as undo, and show its notice."""
        self._show_notice(self.post(action, why=why))

    def stop_waiting(self) -> None:
        if self.status()["waiting"]:
            self.post("cancel")

    def follow(self, status: _Status) -> bool:
        """Show prompts until nothing more is awaited. False if the value was not stored."""
        self._serial, prompt, stored = _serial(status), None, False
        deadline = time.monotonic() + self._wait_s
        try:
            while True:
                if self._show_notice(status) and (notice := status["news"]):
                    if notice["refused"]:
                        return False
                    stored, deadline = notice["stored"], time.monotonic() + self._wait_s
                if not status["waiting"] or self._is_interrupted():
                    return stored
                if status["prompt"] != prompt:
                    prompt = status["prompt"]
                    print(prompt, file=sys.stderr)
                if time.monotonic() > deadline:
                    raise UserError(
                        Message(
                            "nothing_captured",
                            "Nothing was captured in {wait_s:g} s. {prompt}",
                            wait_s=self._wait_s,
                            prompt=prompt,
                        )
                    )
                time.sleep(_POLL_S)
                status = self.status()
        except (UserError, KeyboardInterrupt):
            self.post("cancel")
            raise

    def _is_interrupted(self) -> bool:
        return False

    def _show_notice(self, status: _Status) -> bool:
        """False if there is no new one."""
        notice = status["news"]
        if notice is None or notice["serial"] == self._serial:
            return False
        self._serial = notice["serial"]
        bell = "\a" if sys.stdout.isatty() and notice["stored"] else ""
        print(json.dumps(notice) if self._as_json else notice["message"] + bell, flush=True)
        print_warnings(notice["warnings"])
        return True


class BalanceTerminal(StationTerminal["BalanceStatus"]):
    def __init__(self, client: Client, name: str, as_json: bool, wait_s: float) -> None:
        super().__init__(client, "balances", name, as_json, wait_s)
        self._question: QuestionJson | None = None  # the one that this terminal has shown
        self._warned_of: set[int] = set()  # ids of unanswered masses

    @property
    def awaits_loose_mass(self) -> bool:
        """Whether it waits for a mass that is in no numbered tin."""
        target = self.status()["target"]
        return bool(target and not target["tin"])

    def send_command(self, command: str) -> None:
        print(self._client.post(*self._route, "command", command)["message"], file=sys.stderr)

    def follow(self, status: "BalanceStatus") -> bool:
        self._question = None
        self._warn_of_unanswered(status)
        return super().follow(status)

    def is_answer(self, word: str) -> bool:
        question = self._question or self.status()["question"]
        return bool(question and any(each["answer"] == word for each in question["answers"]))

    def answer(self, word: str, why: str | None) -> bool:
        """Whether the mass is stored in the end."""
        asked, self._question = self._question, None
        status = self.post("answer", answer=word, why=why, question=asked["id"] if asked else None)
        if status["waiting"]:
            return self.follow(status)
        self._show_notice(status)
        return bool(status["news"] and status["news"]["stored"])

    def ask_until_stored(self) -> bool:
        """Put the balance's questions to the person at the keyboard, if there is one."""
        while self._question and sys.stdin.isatty():
            print("Answer: ", end="", file=sys.stderr, flush=True)
            word, why = read_line()
            if not word:
                return False
            if not self.is_answer(word):
                print("Type one of those words, or an empty line to stop.", file=sys.stderr)
            elif self.answer(word, why or None):
                return True
        return False

    def drop_unanswered(self) -> bool:
        """With no question open, `drop` clears the list of masses that had no answer."""
        status = self.status()
        masses = [] if status["question"] else status["unanswered"]
        for mass in masses:
            self.post("answer", answer="drop", question=mass["id"])
            print(f"Dropped {mass['mass_g']:.10g} g. {mass['text']}.", file=sys.stderr)
        return bool(masses)

    def _is_interrupted(self) -> bool:
        """A newly scanned tin must be read first, or its mass would go into the awaited box."""
        return has_unread_input()

    def _show_notice(self, status: "BalanceStatus") -> bool:
        if not super()._show_notice(status):
            return False
        self._question = status["question"]
        for each in self._question["answers"] if self._question else ():
            print(f"  {each['answer']:<6} {each['label']}", file=sys.stderr)
        return True

    def _warn_of_unanswered(self, status: "BalanceStatus") -> None:
        awaited_tin = status["awaited"]["tin"] if status["awaited"] else None
        for mass in status["unanswered"]:
            if mass["id"] not in self._warned_of and mass["subject"] != awaited_tin:
                self._warned_of.add(mass["id"])
                warning = Message(
                    "mass_unanswered",
                    "{mass_g:.10g} g was questioned and not stored. {what}. "
                    "Weigh it again, or type it on its sheet.",
                    mass_g=mass["mass_g"],
                    what=mass["text"],
                )
                print_warnings([warning])


def _serial(status: "StationStatus") -> int:
    return status["news"]["serial"] if status["news"] else 0


def read_line() -> tuple[str, str]:
    """The first word of the next line, in lower case, and the rest of the line."""
    word, _, rest = sys.stdin.readline().strip().partition(" ")
    return word.lower(), rest


def has_unread_input() -> bool:
    """Whether somebody at the keyboard has typed or scanned something."""
    if not sys.stdin.isatty():
        return False
    if sys.platform == "win32":
        import msvcrt

        return msvcrt.kbhit()
    return bool(select.select([sys.stdin], [], [], 0)[0])
