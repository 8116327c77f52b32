"""The balance and the cone, from a terminal."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, WhyOption, print_warnings
from daq.commands.remote import client_for, send
from daq.commands.station_terminal import (
    BalanceTerminal,
    StationTerminal,
    has_unread_input,
    read_line,
)
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.client import NotServingError

if TYPE_CHECKING:
    from daq.methods.bench.stations.status import BalanceStatus, ConeStatus

Balance = Annotated[str, typer.Option(help="Needed if the lab has several.", show_default=False)]
Row = Annotated[int | None, typer.Option(help="Default: the first that lacks it.")]
Wait = Annotated[float, typer.Option(min=0, help="How long to wait for each value.")]
Accept = Annotated[bool, typer.Option("--accept", help="Store the value just held, with --why.")]

_HELP = "Type or scan tins. Also: next, nil, undo, zero, tare. An empty line ends."
_NOT_STORED = Message("nothing_stored_at_station", "Nothing was stored.")
_UNANSWERED = Message(
    "last_mass_not_stored",
    "The last mass is not stored.",
    terminal="To answer: soildaq weigh --answer WORD",
)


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
    terminal = BalanceTerminal(client_for(lab, by), balance, as_json, wait_s)
    named_box = None if box == "next" else box
    request = {"test": test, "row": row, "box": named_box, "why": why, "empty": empty}
    if accept:
        terminal.act("accept", why)
    elif answer:
        _answer(terminal, answer, why)
    elif tins or box:
        _weigh_listed(terminal, tins or [""], request)
    else:
        _weigh_as_scanned(terminal, request)


def _answer(terminal: BalanceTerminal, answer: str, why: str | None) -> None:
    if answer == "drop":
        if not terminal.drop_unanswered():
            terminal.answer(answer, why)
    elif not (terminal.answer(answer, why) or terminal.ask_until_stored()):
        raise _give_up(terminal)


def _weigh_listed(
    terminal: BalanceTerminal, tins: list[str], request: Mapping[str, object]
) -> None:
    for tin in tins:
        stored = terminal.follow(terminal.post("weigh", tin=tin or None, **request))
        stored = stored or terminal.ask_until_stored()
        if has_unread_input():
            _weigh_as_scanned(terminal, request)
            return
        if not stored:
            raise _give_up(terminal)


def _give_up(terminal: BalanceTerminal) -> UserError:
    terminal.stop_waiting()
    return UserError(_UNANSWERED if terminal.status()["question"] else _NOT_STORED)


def _weigh_as_scanned(terminal: BalanceTerminal, request: Mapping[str, object]) -> None:
    print(_HELP, file=sys.stderr)
    with suppress(KeyboardInterrupt):
        while True:
            if not has_unread_input():
                print("Tin: ", end="", file=sys.stderr, flush=True)
            word, rest = read_line()
            if not word:
                break
            try:
                if terminal.is_answer(word):
                    terminal.answer(word, rest or None)
                else:
                    terminal.follow(_send_line(terminal, word, rest, request))
            except NotServingError:
                raise
            except UserError as error:
                print(error, file=sys.stderr)
    terminal.stop_waiting()
    if terminal.status()["question"]:
        print_warnings([_UNANSWERED])


def _send_line(
    terminal: BalanceTerminal, word: str, rest: str, request: Mapping[str, object]
) -> "BalanceStatus":
    """Carry out one typed line: a word such as undo, or else the number of a tin."""
    if word in ("undo", "accept"):
        terminal.act(word, rest or None)
    elif word == "nil" or (word == "0" and terminal.awaits_loose_mass):
        terminal.act("nil", None)
    elif word in ("zero", "tare"):
        terminal.send_command(word)
    else:
        return terminal.post("weigh", tin=None if word == "next" else f"{word} {rest}", **request)
    return terminal.status()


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
    client = client_for(lab, by)
    terminal: StationTerminal[ConeStatus] = StationTerminal(client, "cones", name, as_json, wait_s)
    if accept:
        terminal.act("accept", why)
        return
    if terminal.follow(terminal.post("arm", test=test, row=row, why=why)):
        return
    terminal.stop_waiting()
    if not terminal.status()["held"]:
        raise UserError(_NOT_STORED)
    raise UserError(
        Message(
            "penetration_held",
            "Nothing was stored.",
            terminal="If it is right after all: soildaq cone {test} --accept --why REASON",
            test=test,
        )
    )
