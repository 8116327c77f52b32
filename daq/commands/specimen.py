"""Opening a test, and the specimen's data."""

from typing import Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, TestArgument, WhyOption
from daq.commands.operate import times
from daq.commands.remote import send
from daq.commands.specimen_options import FIRST_BOXES, specimen_options
from daq.methods.bench.declaration import Values


@specimen_options(*FIRST_BOXES, required=("height_mm", "diameter_mm"))
def start(
    frame: Annotated[str, typer.Argument(help="A frame of the lab file.")],
    sample: Annotated[str, typer.Option(help="The sample's identifier.")],
    specimen: Values,
    procedure: Annotated[str | None, typer.Option(help="Default: the lab file's.")] = None,
    times_min: Annotated[
        str | None, typer.Option(help="Reading times: 0,0.25,1, or root-time or log-time.")
    ] = None,
    max_stress_kpa: Annotated[
        float | None, typer.Option(help="An automatic frame's limit.")
    ] = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Open a consolidation test. Masses and specific gravity can follow later.

    Example: soildaq start F1 --sample BH1-3 --height-mm 20 --diameter-mm 60
    """
    test = {
        "sample": sample,
        "procedure": procedure,
        "times_min": times(times_min),
        "max_stress_kpa": max_stress_kpa,
    }
    send(lab, by, as_json, "frames", frame, "start", **test, **specimen)


@specimen_options()
def specimen(
    test: TestArgument,
    specimen: Values,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Enter or correct specimen data, during a test or after it.

    Example: soildaq specimen T1 --w3 181.42 --w3-with-ring --w4 157.70
    """
    send(lab, by, as_json, "tests", test, "specimen", why=why, **specimen)
