"""Putting a test's mistakes right."""

from typing import Annotated

import typer

from analysis.consolidation.inputs import Compression
from daq.commands.common import (
    ByOption,
    JsonOption,
    LabOption,
    TestArgument,
    TestedByOption,
    TestedOnOption,
    WhyOption,
    numbers,
)
from daq.commands.operate import HungOption
from daq.commands.remote import send


def correct(
    test: TestArgument,
    why: WhyOption = None,
    stage: Annotated[int | None, typer.Option(help="The stage whose stress is wrong.")] = None,
    stress_kpa: Annotated[float | None, typer.Option(help="Its true stress.")] = None,
    hung_kg: HungOption = None,
    compression: Annotated[
        Compression | None, typer.Option(help="What the reading does as the specimen compresses.")
    ] = None,
    sample: Annotated[str | None, typer.Option(help="The sample that it belongs to.")] = None,
    tested_on: TestedOnOption = None,
    tested_by: TestedByOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Correct a test or a sheet, running or finished. The original stays in its history.

    Example: soildaq correct T1 --stage 3 --stress-kpa 20.8 --why "Another weight was hung"
    """
    stress = {"stage": stage, "stress_kpa": stress_kpa, "hung_kg": numbers("--hung-kg", hung_kg)}
    tested = {"tested_on": tested_on, "tested_by": tested_by}
    other = {"compression": compression, "sample": sample}
    send(lab, by, as_json, "tests", test, "correct", why=why, **stress, **tested, **other)
