"""`soildaq calibrate`."""

import sys
from collections.abc import Mapping
from time import sleep
from typing import TYPE_CHECKING, Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, console, numbers, print_json
from daq.commands.remote import client_for, send
from daq.commands.render import print_sections
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.client import Client
from daq.recording.calibration.entries import EquipmentKind, Measurement
from daq.recording.calibration.history import history
from daq.recording.calibration.sections import (
    entry_sections,
    result_sections,
    scaling_lines,
    states_table,
)
from daq.recording.calibration.states import calibration_states_today
from daq.settings.lab import Settings, load_settings, named

if TYPE_CHECKING:
    from daq.operations.answers import AnswerFields
    from daq.web.routes.calibration import GuidedRunStatus, ShownMeasurement

app = typer.Typer(
    name="calibrate", help="Calibration history, and guided calibration.", no_args_is_help=True
)

Name = Annotated[str, typer.Argument(help="An instrument or a frame.")]
IsFrame = Annotated[bool, typer.Option("--frame", help="The frame, if a gauge has its name too.")]
Due = Annotated[str | None, typer.Option(help="As 2027-03-31. Default: a year on.")]
NotesOption = Annotated[str | None, typer.Option(help="Anything else to keep.")]
Reference = Annotated[str | None, typer.Option(help="Which slip gauges or disc, for the record.")]


@app.command("list")
def list_(lab: LabOption = None, as_json: JsonOption = False) -> None:
    """Show when each instrument and frame was calibrated, and when it is due.

    Example: soildaq calibrate list
    """
    from daq.store.connect import reading

    settings = load_settings(lab)
    with reading(settings.database) as store:
        found = calibration_states_today(store, settings)
    if as_json:
        print_json({"calibrations": [each.json() for each in found]})
    else:
        print_sections([states_table(found)])


@app.command()
def show(
    name: Name, frame: IsFrame = False, lab: LabOption = None, as_json: JsonOption = False
) -> None:
    """Show every calibration of an instrument or a frame, newest first.

    Example: soildaq calibrate show dial-1
    """
    from daq.store.connect import reading

    settings = load_settings(lab)
    with reading(settings.database) as store:
        # What has left the lab file still has its history.
        entries = [] if frame else history(store, "instrument", name)
        entries = entries or history(store, "frame", name)
        correctable = [each.correctable for each in calibration_states_today(store, settings)]
    if not entries:
        _kind(settings, name, frame)  # refuses a name that the lab does not know
    if as_json:
        print_json({"name": name, "history": entries})
        return
    for entry in entries:
        print_sections(entry_sections(entry))
        if entry in correctable:
            _print_scaling(name, entry)
    if not entries:
        print(f"{name} has no calibration on record.")


@app.command()
def record(
    name: Name,
    certificate: Annotated[str, typer.Option(help="Its number.")],
    date: Annotated[str, typer.Option(help="When it was calibrated, as 2026-03-31.")],
    calibrated_by: Annotated[str, typer.Option(help="Who calibrated it.")],
    due: Due = None,
    notes: NotesOption = None,
    frame: IsFrame = False,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Record a certificate from outside.

    Example: soildaq calibrate record balance-1 --certificate C-17
    --date 2026-03-31 --calibrated-by "Weights and Measures"
    """
    route = ("calibrations", _kind(load_settings(lab), name, frame), name, "certificate")
    body = {"certificate": certificate, "date": date, "due": due, "calibrated_by": calibrated_by}
    send(lab, by, as_json, *route, **body, notes=notes)


@app.command()
def withdraw(
    name: Name,
    number: Annotated[int, typer.Argument(help="As `calibrate show` gives it.")],
    why: Annotated[str, typer.Option(help="The reason, for the record.")],
    frame: IsFrame = False,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take a wrong calibration out of force. It stays in the history.

    Example: soildaq calibrate withdraw dial-1 12 --why "Wrong slip gauge set"
    """
    kind = _kind(load_settings(lab), name, frame)
    send(lab, by, as_json, "calibrations", kind, name, "withdraw", id=number, why=why)


@app.command()
def sensor(
    instrument: Annotated[str, typer.Argument(help="A dial gauge or other displacement sensor.")],
    slips_mm: Annotated[str, typer.Option(help="The thicknesses, as 2,5,10,20.")],
    tolerance_mm: Annotated[float, typer.Option(help="The largest error that passes.")],
    down: Annotated[bool, typer.Option("--down", help="Come down again, for hysteresis.")] = False,
    reference: Reference = None,
    due: Due = None,
    notes: NotesOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Calibrate a displacement sensor against slip gauges, step by step.

    Example: soildaq calibrate sensor dial-1 --slips-mm 2,5,10,20 --tolerance-mm 0.005 --down
    """
    plan = {"thicknesses_mm": numbers("--slips-mm", slips_mm), "tolerance_mm": tolerance_mm}
    guide = _Guide(client_for(lab, by), "instrument", instrument, as_json)
    guide.go(plan | {"down": down}, {"reference": reference, "due": due, "notes": notes})


@app.command("frame")
def frame_(
    frame: Annotated[str, typer.Argument(help="A frame with no test running.")],
    stresses_kpa: Annotated[str | None, typer.Option(help="Default: the procedure's.")] = None,
    diameter_mm: Annotated[float, typer.Option(help="The ring that the stresses are for.")] = 60,
    reference: Reference = None,
    due: Due = None,
    notes: NotesOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Measure a frame's own deflection against a steel disc, step by step.

    Example: soildaq calibrate frame F1
    """
    plan = {"stresses_kpa": numbers("--stresses-kpa", stresses_kpa), "diameter_mm": diameter_mm}
    guide = _Guide(client_for(lab, by), "frame", frame, as_json)
    guide.go(plan, {"reference": reference, "due": due, "notes": notes})


@app.command()
def cancel(
    name: Name,
    frame: IsFrame = False,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Give up a guided calibration that was left unfinished.

    Example: soildaq calibrate cancel F1
    """
    kind = _kind(load_settings(lab), name, frame)
    send(lab, by, as_json, "calibrations", kind, name, "run", "cancel")


def _kind(settings: Settings, name: str, is_frame: bool) -> EquipmentKind:
    kinds: dict[str, EquipmentKind] = dict.fromkeys(settings.frames, "frame")
    if not is_frame:
        kinds |= dict.fromkeys(settings.instruments, "instrument")
    return named("frame" if is_frame else "instrument or frame", name, kinds)


def _print_scaling(name: str, measured: Measurement) -> None:
    if lines := scaling_lines(measured):
        print(f"Put this in [instruments.{name}], in place of any such line:")
        print("\n".join(lines), end="\n\n")


class _Guide:
    """Takes a person through a calibration.

    The daemon holds the run, so one that was interrupted goes on where it stopped.
    """

    def __init__(self, client: Client, kind: EquipmentKind, name: str, as_json: bool) -> None:
        self._client, self._name, self._as_json = client, name, as_json
        self._route = ("calibrations", kind, name, "run")
        self._out = console()
        self._out.stderr = as_json

    def go(self, plan: Mapping[str, object], details: Mapping[str, object]) -> None:
        if begun := self._client.get(*self._route)["run"]:
            self._say(f"Going on with the calibration that {begun['who']} began, as planned then.")
        else:
            self._client.post(*self._route, **plan)
        self._say("After each step press Enter. Type u to take a reading back, or q to give up.")
        while True:
            run = self._settled()
            if run["result"] and not self._as_json:
                print_sections(result_sections(run["result"]))
                _print_scaling(self._name, run["result"])
            step = f"{run['step']}/{run['steps']} {run['prompt']}"
            last = "Enter saves this calibration." if run["result"] else "Type u or q."
            said = self._ask(step if run["step"] else last)
            if said == "q":
                self._client.post(*self._route, "cancel")
                raise UserError(Message("calibration_given_up", "Cancelled. Nothing was saved."))
            if said == "u" and run["points"]:
                self._client.post(*self._route, "undo")
            elif said == "" and run["step"]:
                self._client.post(*self._route, "read", step=run["step"])
                self._show(self._settled())
            elif said == "" and run["result"]:
                self._finish(run["result"], self._client.post(*self._route, "save", **details))
                return

    def _settled(self) -> "GuidedRunStatus":
        """The run, once it is no longer waiting for a reading to settle."""
        while True:
            run: GuidedRunStatus | None = self._client.get(*self._route)["run"]
            if run is None:
                raise UserError(
                    Message("calibration_ended_elsewhere", "This calibration was ended elsewhere.")
                )
            if not run["settling"]:
                return run
            sleep(0.1)

    def _show(self, run: "GuidedRunStatus") -> None:
        self._say(run["problem"] or "  {value:.4f} {unit}".format(**run["points"][-1]))

    def _ask(self, prompt: str) -> str:
        self._say(prompt)
        if not (line := sys.stdin.readline()):
            raise UserError(
                Message(
                    "calibration_input_ended",
                    "The input ended. Give the same command again to go on.",
                )
            )
        return line.strip().lower()

    def _finish(self, result: "ShownMeasurement", answer: "AnswerFields") -> None:
        if self._as_json:
            found = {key: result.get(key) for key in ("points", "result", "scaling_lines")}
            print_json({**answer, **found})
        else:
            self._say("\n".join([answer["message"], *answer["warnings"]]))

    def _say(self, words: str) -> None:
        self._out.print(words, soft_wrap=True)
