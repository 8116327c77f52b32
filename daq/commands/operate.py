"""What an operator does to a running test."""

from collections.abc import Callable
from typing import Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, TestArgument, WhyOption, numbers
from daq.commands.remote import send
from daq.common.errors import UserError
from daq.common.messages import Message

HungOption = Annotated[
    str | None,
    typer.Option(help="If not the advised weights: all that are on the hanger, such as 2,0.5."),
]


def load(
    test: TestArgument,
    now: Annotated[bool, typer.Option("--now", help="Start the stage at once.")] = False,
    from_trace: Annotated[
        bool, typer.Option("--from-trace", help="Start it from a load hung without arming.")
    ] = False,
    ago_min: Annotated[
        float | None, typer.Option(help="With --from-trace: when, if it was during an outage.")
    ] = None,
    movement: Annotated[
        int | None, typer.Option(help="With --from-trace: an earlier one, as `status` names it.")
    ] = None,
    stress_kpa: Annotated[
        float | None, typer.Option(help="Record exactly this stress, not the advised one.")
    ] = None,
    hung_kg: HungOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Arm a frame: its next stage starts when the weight lands. Or start an automatic frame.

    Example: soildaq load F1
    """
    if now and from_trace:
        raise UserError(
            Message(
                "now_and_from_trace",
                "A stage has only one start.",
                terminal="Choose either --now or --from-trace.",
            )
        )
    when = "weight"
    if now:
        when = "now"
    elif from_trace:
        when = "trace"
    start = {"when": when, "ago_min": ago_min, "movement": movement}
    weights = {"stress_kpa": stress_kpa, "hung_kg": numbers("--hung-kg", hung_kg)}
    send(lab, by, as_json, "tests", test, "load", **start, **weights)


def note(
    test: TestArgument,
    text: Annotated[str, typer.Argument(help="The note, in quotes.")],
    private: Annotated[
        bool, typer.Option("--private", help="For the laboratory only: no report prints it.")
    ] = False,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add a note to a test. The test's full report prints it, unless it is private.

    Example: soildaq note F1 "Topped up the cell"
    """
    send(lab, by, as_json, "tests", test, "note", text=text, private=private or None)


def enter(
    test: TestArgument,
    dial_mm: Annotated[float, typer.Option(help="As the dial showed it.")],
    at_min: Annotated[float | None, typer.Option(help="Elapsed time. Default: now.")] = None,
    stage: Annotated[int | None, typer.Option(help="Default: the latest.")] = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Type a reading taken by eye, or correct one. The original is kept.

    Example: soildaq enter F1 --dial-mm 4.212 --at-min 4
    """
    reading = {"dial_mm": dial_mm, "at_min": at_min, "stage": stage}
    send(lab, by, as_json, "tests", test, "enter", why=why, **reading)


def gauge_reset(
    test: TestArgument,
    before_mm: Annotated[float | None, typer.Option(help="Default: from the trace.")] = None,
    after_mm: Annotated[float | None, typer.Option(help="Default: from the trace.")] = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Record that the gauge has been moved or zeroed, so that the jump is taken out.

    Example: soildaq gauge-reset F1
    """
    dials = {"before_mm": before_mm, "after_mm": after_mm}
    send(lab, by, as_json, "tests", test, "gauge-reset", why=why, **dials)


def plan(
    test: TestArgument,
    kpa: Annotated[str | None, typer.Option(help="The stresses to come, in kPa.")] = None,
    kgf_cm2: Annotated[str | None, typer.Option(help="Or in kgf/cm².")] = None,
    times_min: Annotated[str | None, typer.Option(help="Their reading times.")] = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Replace the stages still to come.

    Example: soildaq plan F1 --kgf-cm2 6.4,1.6,0.4,0.1,0.05
    """
    if (kpa is None) == (kgf_cm2 is None):
        raise UserError(
            Message(
                "plan_needs_stresses",
                "List the stresses still to come.",
                terminal="Use either --kpa or --kgf-cm2.",
            )
        )
    stages = {
        "stresses_kpa": numbers("--kpa", kpa),
        "stresses_kgf_cm2": numbers("--kgf-cm2", kgf_cm2),
        "times_min": times(times_min),
    }
    send(lab, by, as_json, "tests", test, "plan", why=why, **stages)


def times(listed: str | None) -> list[float] | str | None:
    """Reading times from an option: a list of minutes, or the name of a sequence."""
    return listed if listed and listed.endswith("-time") else numbers("--times-min", listed)


def _with_reason(action: str, summary: str, example: str = "") -> Callable[..., None]:
    """A command that takes nothing but a test and a reason."""

    def command(
        test: TestArgument,
        why: WhyOption = None,
        by: ByOption = None,
        lab: LabOption = None,
        as_json: JsonOption = False,
    ) -> None:
        send(lab, by, as_json, "tests", test, action, why=why)

    command.__name__ = action
    command.__doc__ = f"{summary}\n\nExample: soildaq {action} F1 {example}"
    return command


dismiss = _with_reason("dismiss", "Accept an unexplained movement as the specimen's own.")
undo = _with_reason(
    "undo", "Disarm a frame, or take back its last start, gauge reset or dismissal."
)
finish = _with_reason("finish", "End a test and free its frame.")
abandon = _with_reason("abandon", "Give up a test. Its readings are kept.", '--why "Ring tilted"')
reopen = _with_reason("reopen", "Carry on a test that was closed by mistake.")
hold = _with_reason("hold", "Stop an automatic frame from changing its load.")
resume = _with_reason("resume", "Let an automatic frame carry on, restoring a load that was lost.")


def unload(
    frame: Annotated[str, typer.Argument(help="An automatic frame.")],
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take the load off an automatic frame.

    Example: soildaq unload F5
    """
    send(lab, by, as_json, "frames", frame, "unload", why=why)
