"""Finding out what an instrument is, from its port and its display."""

import codecs
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, operator, print_json, say
from daq.common.errors import UserError
from daq.common.files import write_whole
from daq.common.messages import Message, joined
from daq.daemon.client import Client
from daq.settings.lab import database_of, lab_path, load_settings
from daq.settings.tables import BAD_NAME, NAME

if TYPE_CHECKING:
    from drivers.identify.person import Identified, Kind, Step

_TRIES_A_LINE = 20
_NOT_STORED = Message(
    "identify_check_not_stored",
    "Its check against the display is not stored.",
    terminal="Once it is in the lab file, run `soildaq check-display NAME`, which stores one.",
)


class _Kind(StrEnum):
    GAUGE = "gauge"
    BALANCE = "balance"


@dataclass(frozen=True)
class _LabFiles:
    path: Path
    database: Path


class _Terminal:
    """Standard output is kept for the result."""

    def __init__(self, kind: "Kind") -> None:
        self._kind = kind
        self._last_code = ""

    def tell(self, step: "Step") -> None:
        is_milestone = int(step.values.get("number", 1)) % _TRIES_A_LINE == 0
        if step.code != self._last_code or is_milestone:
            self._print(step)

    def ask(self, step: "Step") -> str | None:
        if step.values.get("optional") and sys.stdin and sys.stdin.isatty():
            print("This one lets soildaq read more. Press Enter to skip it.", file=sys.stderr)
        self._print(step)
        try:
            return (sys.stdin.readline() if sys.stdin else "") or None
        except UnicodeDecodeError:
            return "?"

    def has_cancelled(self) -> bool:
        return False  # Ctrl-C ends the command

    def _print(self, step: "Step") -> None:
        from daq.operations.identifying_messages import step_message

        self._last_code = step.code
        print(step_message(step, self._kind), file=sys.stderr, flush=True)


def identify(
    kind: Annotated[_Kind, typer.Option(help="What the instrument is.", case_sensitive=False)],
    port: Annotated[
        str | None, typer.Argument(help="As in the lab file. Default: the next one plugged in.")
    ] = None,
    make: Annotated[
        str | None,
        typer.Option(help="Send this make's own requests, such as a&d. Others may obey them."),
    ] = None,
    request: Annotated[
        str | None,
        typer.Option(help=r"Send only this request from its manual, such as 'W\r'."),
    ] = None,
    transcript: Annotated[
        Path | None, typer.Option(help="Save all that was sent, heard and typed in this file.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(help="Store its check in the running lab, under this new name."),
    ] = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Work out an instrument's settings from what its display shows. Needs no lab file.

    Example: soildaq identify COM4 --kind balance
    """
    from daq.operations.identifying_messages import identified_message, step_message
    from drivers.identify import conversation
    from drivers.identify.person import NotIdentifiedError

    kind_name: Kind = "gauge" if kind is _Kind.GAUGE else "balance"
    running_ports = _running_ports(lab)
    if name is not None:
        _require_new_name(name, lab)
    try:
        found = conversation.identify(
            _Terminal(kind_name),
            kind_name,
            port,
            make=make,
            request=_request_bytes(request),
            in_use=running_ports or (),
        )
    except NotIdentifiedError as error:
        path = transcript or Path(f"identify-{datetime.now().astimezone():%Y%m%d-%H%M%S}.json")
        saved = _save(error.transcript, path, lab) if error.transcript else None
        raise UserError(joined(step_message(error.step, kind_name), saved)) from None
    if transcript:
        print(_save(found.transcript, transcript, lab), file=sys.stderr)
    about_check = _NOT_STORED if name is None else _store_check(found, name, lab, by)
    if as_json:
        print(identified_message(found), about_check, sep="\n", file=sys.stderr)
        check = {**asdict(found.check), "raw": found.check.raw.decode("latin-1")}
        print_json({"instrument": found.instrument, "learnt": found.is_learnt, "check": check})
    else:
        _print_table(found, kind_name, name, is_running=running_ports is not None)
        say(about_check)


def _require_new_name(name: str, lab: Path | None) -> None:
    """Before the questions. A check must not pass to another instrument that has the name."""
    if not NAME.fullmatch(name):
        raise UserError(BAD_NAME)
    shown = Client(database_of(lab)).get("settings")["instruments"]
    if name.casefold() in (each["name"].casefold() for each in shown):
        raise UserError(
            Message(
                "identify_name_taken",
                "The lab has an instrument named {name} already. Choose another name, or press "
                "“Learn again” on the Settings page.",
                name=name,
            )
        )


def _store_check(found: "Identified", name: str, lab: Path | None, by: str | None) -> Message:
    """Says what became of it: the result matters more than its record."""
    from daq.operations.display_checks import IdentifiedCheck

    try:
        client = Client(database_of(lab), operator(by))
        client.post("display-checks", name, "identified", **IdentifiedCheck.of(found).model_dump())
    except UserError as error:
        return joined(error.message, _NOT_STORED)
    return Message(
        "identify_check_stored",
        "Its check against the display is stored. It counts once the lab file has this table as "
        "{name}.",
        name=name,
    )


def _running_ports(lab: Path | None) -> list[str] | None:
    """The lab's ports, or None if no lab is running here."""
    with suppress(UserError):
        Client(database_of(lab)).get("status")
        return [each.port for each in load_settings(lab).instruments.values()]
    return None


def _request_bytes(request: str | None) -> bytes | None:
    try:
        return codecs.decode(request, "unicode_escape").encode("latin-1") if request else None
    except UnicodeError:
        raise UserError(
            Message(
                "identify_bad_request",
                r"--request: cannot send {request!r}. Write other bytes like \r, \n or \x1b.",
                request=request,
            )
        ) from None


def _save(transcript: str, path: Path, lab: Path | None) -> Message:
    """Says where it went, or why it did not: the result matters more than its transcript."""
    database = lab_path(lab).resolve()
    with suppress(UserError):
        database = database_of(lab)
    try:
        write_whole(path, transcript.encode(), sparing=_LabFiles(lab_path(lab), database))
    except UserError as error:
        return error.message
    return Message(
        "identify_transcript_saved",
        "The transcript is in {path}. With that file, soildaq's developers can add the instrument.",
        path=path,
    )


def _print_table(found: "Identified", kind: "Kind", name: str | None, is_running: bool) -> None:
    import tomlkit

    from daq.operations.identifying_messages import identified_message

    say(identified_message(found))
    say("Add this to the lab file:\n" if name else "Add this to the lab file, under any name:\n")
    print(tomlkit.dumps({"instruments": {name or f"new-{kind}": found.instrument}}))
    if is_running:
        say("soildaq is running, and will use it as soon as you save the file.")
