"""The balance and the cone, from a terminal."""

import json
import select
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, Literal

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, WhyOption, print_warnings
from daq.commands.remote import client_for, send
from daq.common.errors import UserError
from daq.daemon.client import Client, NotServingError

Balance = Annotated[str, typer.Option(help="Needed if the lab has several.", show_default=False)]
Row = Annotated[int | None, typer.Option(help="Default: the first that lacks it.")]
Wait = Annotated[float, typer.Option(min=0, help="How long to wait for each value.")]
Accept = Annotated[bool, typer.Option("--accept", help="Store the value just held, with --why.")]

_HELP = "Type or scan tins. Also: next, nil, undo, zero, tare. An empty line ends."


class _Desk:
    """One station, as a terminal sees it."""

    def __init__(self, client: Client, kind: str, name: str, as_json: bool, wait_s: float) -> None:
        self._client, self._route = client, ("stations", kind, name)
        self._as_json, self._wait_s = as_json, wait_s
        self._serial = _serial(client.get(*self._route))
        self._question: dict[str, Any] | None = None  # the one that this terminal has shown
        self._told: set[int] = set()  # the unanswered masses that it has warned of

    def post(self, *action: str, **body: Any) -> dict[str, Any]:
        return dict(self._client.post(*self._route, *action, **body))

    def status(self) -> dict[str, Any]:
        return dict(self._client.get(*self._route))

    @property
    def awaits_box(self) -> bool:
        target = self.status()["target"]
        return bool(target and not target["tin"])

    def stop_waiting(self) -> None:
        if self.status()["waiting"]:
            self.post("cancel")

    def give_up(self, command: str) -> UserError:
        self.stop_waiting()
        status, way_out = self.status(), ""
        if status.get("question"):
            way_out = " To answer: soildaq weigh --answer WORD"
        elif status["held"]:
            way_out = f" If it is right after all: soildaq {command} --accept --why REASON"
        return UserError(f"Nothing was stored.{way_out}")

    def is_answer(self, word: str) -> bool:
        question = self._question or self.status().get("question")
        return bool(question and word in (each["answer"] for each in question["answers"]))

    def answer(self, word: str, why: str | None) -> bool:
        """Whether the mass is stored in the end."""
        asked, self._question = self._question, None
        status = self.post("answer", answer=word, why=why, question=asked and asked["id"])
        if status["waiting"]:
            return self.follow(status)
        self._report(status)
        return bool(status["news"]["stored"])

    def ask_until_stored(self) -> bool:
        """Put the balance's questions to the person at the keyboard, if there is one."""
        while self._question and sys.stdin.isatty():
            print("Answer: ", end="", file=sys.stderr, flush=True)
            word, _, why = sys.stdin.readline().strip().partition(" ")
            if not word:
                return False
            if not self.is_answer(word.lower()):
                print("Type one of those words, or an empty line to stop.", file=sys.stderr)
            elif self.answer(word.lower(), why or None):
                return True
        return False

    def act(self, action: str, why: str | None) -> None:
        self._report(self.post(action, why=why))

    def follow(self, status: dict[str, Any]) -> bool:
        """Show prompts until nothing more is awaited; False if the value was not stored."""
        self._serial, prompt, stored = _serial(status), None, False
        deadline = time.monotonic() + self._wait_s
        self._question = None
        self._warn_of_unanswered(status)
        try:
            while True:
                if self._report(status):
                    stored, deadline = status["news"]["stored"], time.monotonic() + self._wait_s
                    if status["news"]["refused"]:
                        return False
                # A tin scanned now must be heard before it is put on, or it takes this one's box.
                if not status["waiting"] or ("mass_g" in status and _is_typed()):
                    return stored
                if status["prompt"] != prompt:
                    print(prompt := status["prompt"], file=sys.stderr)
                if time.monotonic() > deadline:
                    raise UserError(f"Nothing was captured in {self._wait_s:g} s. {prompt}")
                time.sleep(0.1)
                status = self.status()
        except (UserError, KeyboardInterrupt):
            self.post("cancel")
            raise

    def _report(self, status: dict[str, Any]) -> bool:
        if _serial(status) == self._serial:
            return False
        self._serial, news = _serial(status), status["news"]
        bell = "\a" * (sys.stdout.isatty() and news["stored"])
        print(json.dumps(news) if self._as_json else news["message"] + bell, flush=True)
        print_warnings(news["warnings"])
        self._question = status.get("question")
        if self._question:
            for each in self._question["answers"]:
                print(f"  {each['answer']:<6} {each['label']}", file=sys.stderr)
        return True

    def _warn_of_unanswered(self, status: dict[str, Any]) -> None:
        awaited_tin = (status.get("awaited") or {}).get("tin")
        for mass in status.get("unanswered", ()):
            if mass["id"] not in self._told and mass["subject"] != awaited_tin:
                self._told.add(mass["id"])
                said = f"{mass['mass_g']:.10g} g was questioned and not stored. {mass['text']}."
                print_warnings([f"{said} Weigh it again, or type it on its sheet."])

    def drop_unanswered(self) -> bool:
        """With no question open, `drop` clears the list of masses that had no answer."""
        status = self.status()
        masses = [] if status["question"] else status["unanswered"]
        for mass in masses:
            self.post("answer", answer="drop", question=mass["id"])
            print(f"Dropped {mass['mass_g']:.10g} g. {mass['text']}.", file=sys.stderr)
        return bool(masses)


def _serial(status: dict[str, Any]) -> int:
    return int(status["news"]["serial"]) if status["news"] else 0


def weigh(
    tins: Annotated[list[str] | None, typer.Argument(help="Default: ask for each.")] = None,
    test: Annotated[str | None, typer.Option(help="The sheet that free tins go on.")] = None,
    box: Annotated[str | None, typer.Option(help="A mass that is no tin's, or `next`.")] = None,
    row: Row = None,
    empty: Annotated[bool, typer.Option("--empty", help="Register the tins' tares.")] = False,
    accept: Accept = False,
    why: Annotated[str | None, typer.Option(help="Weigh again, for this reason.")] = None,
    balance: Balance = "-",
    wait_s: Wait = 300,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
    answer: Annotated[
        Literal["right", "wet", "empty", "again", "drop"] | None,
        typer.Option(help="Answer the balance's question about the last mass."),
    ] = None,
) -> None:
    """Capture masses: give a tin's number, put it on, and wait for the bell.

    Example: soildaq weigh --test T5
    """
    desk = _Desk(client_for(lab, by), "balances", balance, as_json, wait_s)
    if accept:
        desk.act("accept", why)
        return
    if answer == "drop" and desk.drop_unanswered():
        return
    if answer:
        if not (desk.answer(answer, why) or answer == "drop" or desk.ask_until_stored()):
            raise desk.give_up("weigh")
        return
    wish = {"test": test, "row": row, "box": None if box == "next" else box, "why": why}
    if tins or box:
        for tin in tins or [""]:
            stored = desk.follow(desk.post("weigh", tin=tin or None, empty=empty, **wish))
            stored = stored or desk.ask_until_stored()
            if _is_typed():
                break  # carry on as if asked for each
            if not stored:
                raise desk.give_up("weigh")
        else:
            return
    with suppress(KeyboardInterrupt):
        for word, rest in _lines():
            try:
                if desk.is_answer(word):
                    desk.answer(word, rest or None)
                else:
                    desk.follow(_obey(desk, word, rest, wish | {"empty": empty}))
            except NotServingError:
                raise
            except UserError as error:
                print(error, file=sys.stderr)
    desk.stop_waiting()
    if desk.status()["question"]:
        print_warnings(["The last mass is not stored. To answer: soildaq weigh --answer WORD"])


def _obey(desk: _Desk, word: str, rest: str, wish: dict[str, Any]) -> dict[str, Any]:
    if word in ("undo", "accept"):
        desk.act(word, rest or None)
    elif word == "nil" or (word == "0" and desk.awaits_box):
        desk.act("nil", None)
    elif word in ("zero", "tare"):
        print(desk.post("command", word)["message"], file=sys.stderr)
    else:
        return desk.post("weigh", tin=None if word == "next" else f"{word} {rest}", **wish)
    return desk.status()


def _is_typed() -> bool:
    """Whether somebody has typed or scanned something that is not yet read."""
    if not sys.stdin.isatty():
        return False
    if sys.platform == "win32":
        import msvcrt

        return msvcrt.kbhit()
    return bool(select.select([sys.stdin], [], [], 0)[0])


def _lines() -> Iterator[tuple[str, str]]:
    print(_HELP, file=sys.stderr)
    while True:
        if not _is_typed():
            print("Tin: ", end="", file=sys.stderr, flush=True)
        word, _, rest = sys.stdin.readline().strip().partition(" ")
        if not word:
            return
        yield word.lower(), rest


def tare(
    balance: Balance = "-", by: ByOption = None, lab: LabOption = None, as_json: JsonOption = False
) -> None:
    """Tare a balance. Numbered tins are always weighed gross.

    Example: soildaq tare
    """
    send(lab, by, as_json, "stations", "balances", balance, "command", "tare")


def zero(
    balance: Balance = "-", by: ByOption = None, lab: LabOption = None, as_json: JsonOption = False
) -> None:
    """Zero a balance, with its pan empty.

    Example: soildaq zero
    """
    send(lab, by, as_json, "stations", "balances", balance, "command", "zero")


def cone(
    test: Annotated[str, typer.Argument(help="A liquid-limit sheet, such as T5.")],
    row: Row = None,
    accept: Accept = False,
    why: WhyOption = None,
    name: Annotated[
        str, typer.Option("--cone", help="Needed if the lab has several.", show_default=False)
    ] = "-",
    wait_s: Wait = 300,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Arm the cone, with its point on the paste. It is read 5 s after you release it.

    Example: soildaq cone T5
    """
    desk = _Desk(client_for(lab, by), "cones", name, as_json, wait_s)
    if accept:
        desk.act("accept", why)
    elif not desk.follow(desk.post("arm", test=test, row=row, why=why)):
        raise desk.give_up(f"cone {test}")
