"""Opening a test, and the specimen's data."""

from typing import Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, TestArgument, WhyOption
from daq.commands.operate import times
from daq.commands.remote import send

Number = float | None
Words = str | None
W1 = Annotated[Number, typer.Option("--w1", "--ring-g", help="The ring, g.")]
W2 = Annotated[Number, typer.Option("--w2", "--ring-wet-g", help="Ring and specimen, g.")]
W3 = Annotated[Number, typer.Option("--w3", "--final-wet-g", help="After the test, g.")]
W3WithRing = Annotated[
    bool | None, typer.Option("--w3-with-ring/--w3-without-ring", help="How W3 was weighed.")
]
W4 = Annotated[Number, typer.Option("--w4", "--ring-dry-g", help="Ring and dried specimen, g.")]
InSitu = Annotated[Number, typer.Option(help="Effective, for the OCR.")]
Gravity = Annotated[Number, typer.Option("--specific-gravity", help="Of the soil's particles.")]
Soil = Annotated[Words, typer.Option(help="Soil identification.")]


def start(
    frame: Annotated[str, typer.Argument(help="A frame of the lab file.")],
    sample: Annotated[str, typer.Option(help="The sample's identifier.")],
    height_mm: Annotated[float, typer.Option(help="The specimen's height.")],
    diameter_mm: Annotated[float, typer.Option(help="The ring's inner diameter.")],
    procedure: Annotated[Words, typer.Option(help="Default: the lab file's.")] = None,
    times_min: Annotated[
        Words, typer.Option(help="Reading times: 0,0.25,1, or root-time or log-time.")
    ] = None,
    max_stress_kpa: Annotated[Number, typer.Option(help="An automatic frame's limit.")] = None,
    ring_g: W1 = None,
    ring_wet_g: W2 = None,
    specific_gravity: Gravity = None,
    soil: Soil = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Open a consolidation test. Masses and specific gravity can follow later.

    Example: soildaq start F1 --sample BH1-3 --height-mm 20 --diameter-mm 60
    """
    test = {"sample": sample, "procedure": procedure, "times_min": times(times_min), "soil": soil}
    sizes = {"height_mm": height_mm, "diameter_mm": diameter_mm, "max_stress_kpa": max_stress_kpa}
    masses = {"ring_g": ring_g, "ring_wet_g": ring_wet_g, "specific_gravity": specific_gravity}
    send(lab, by, as_json, "frames", frame, "start", **test, **sizes, **masses)


def specimen(
    test: TestArgument,
    ring_g: W1 = None,
    ring_wet_g: W2 = None,
    final_wet_g: W3 = None,
    final_includes_ring: W3WithRing = None,
    ring_dry_g: W4 = None,
    specific_gravity: Gravity = None,
    can: Annotated[Words, typer.Option(help="The number of the can of trimmings.")] = None,
    can_g: Annotated[Number, typer.Option(help="The empty can.")] = None,
    can_wet_g: Annotated[Number, typer.Option(help="Can and wet trimmings.")] = None,
    can_dry_g: Annotated[Number, typer.Option(help="Can and dried trimmings.")] = None,
    height_mm: Annotated[Number, typer.Option(help="To correct the height.")] = None,
    diameter_mm: Annotated[Number, typer.Option(help="To correct the diameter.")] = None,
    in_situ_stress_kpa: InSitu = None,
    soil: Soil = None,
    preparation: Annotated[Words, typer.Option(help="How the specimen was prepared.")] = None,
    water: Annotated[Words, typer.Option(help="The type of water in the cell.")] = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Enter or correct specimen data, during a test or after it.

    Example: soildaq specimen T1 --w3 181.42 --w3-with-ring --w4 157.70
    """
    values = dict(locals())  # the parameters are named as the API names them
    for name in ("test", "by", "lab", "as_json"):
        del values[name]
    send(lab, by, as_json, "tests", test, "specimen", **values)
