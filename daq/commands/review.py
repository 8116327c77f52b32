"""Bringing in a hand-read test, and an engineer's choices on any test."""

from typing import Annotated

import typer

from analysis.consolidation.inputs import Compression, Construction, Drainage, Method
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
from daq.commands.remote import send
from daq.commands.specimen_options import FIRST_BOXES, specimen_options
from daq.commands.table_options import FileArgument, table_options
from daq.common.errors import UserError
from daq.common.messages import Message, Term
from daq.methods.bench.declaration import Values
from daq.tables.cells.files import read_file
from daq.tables.options import TableOptions


@table_options()
@specimen_options(*FIRST_BOXES, required=("height_mm",))
def import_(
    file: FileArgument,
    sample: Annotated[str, typer.Option(help="The sample's identifier.")],
    specimen: Values,
    table: TableOptions,
    compression: Annotated[
        Compression | None,
        typer.Option(help="What the dial does in compression. Default: judged from the table."),
    ] = None,
    drainage: Annotated[Drainage, typer.Option(help="At both faces, or at one.")] = "double",
    seating: Annotated[bool, typer.Option("--seating", help="The first load is seating.")] = False,
    frame: Annotated[
        str | None, typer.Option(help="The frame whose deflection is subtracted.")
    ] = None,
    tested_on: TestedOnOption = None,
    tested_by: TestedByOption = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Store a hand-read consolidation test, to be treated like a logged one.

    Example: soildaq import readings.xlsx --sample BH1-3 --height-mm 20 --diameter-mm 60
    """
    from daq.methods.consolidation.files.from_table import import_request

    request = import_request(
        read_file(file),
        file.name,
        table,
        height_mm=specimen["height_mm"],
        compression=compression,
        seating=seating,
        sample=sample,
    )
    details = {"sample": sample, "drainage": drainage, "frame": frame, "why": why}
    tested = {"tested_on": tested_on, "tested_by": tested_by}
    body = {**request, **specimen, **details, **tested}
    send(lab, by, as_json, "imports", "consolidation", **body)


def choose(
    test: TestArgument,
    why: Annotated[str, typer.Option(help="The reason, which the report will show.")],
    stage: Annotated[int | None, typer.Option(help="Default, for --method: every stage.")] = None,
    root_line: Annotated[
        str | None, typer.Option(metavar="FROM,TO", help="Root time's straight portion, in min.")
    ] = None,
    log_primary: Annotated[
        str | None, typer.Option(metavar="FROM,TO", help="Log time's steep straight portion.")
    ] = None,
    log_secondary: Annotated[
        str | None, typer.Option(metavar="FROM,TO", help="Log time's last straight portion.")
    ] = None,
    exclude: Annotated[str | None, typer.Option(help="Readings to leave out, by minute.")] = None,
    method: Annotated[Method | None, typer.Option(help="The method whose c_v is reported.")] = None,
    virgin_line: Annotated[
        str | None, typer.Option(metavar="FROM,TO", help="The loads that give C_c, in kPa.")
    ] = None,
    curvature_kpa: Annotated[
        float | None, typer.Option(help="Casagrande's point of greatest curvature.")
    ] = None,
    construction: Annotated[
        Construction | None, typer.Option(help="The one that gives the preconsolidation pressure.")
    ] = None,
    preconsolidation_kpa: Annotated[
        float | None, typer.Option(help="Your own preconsolidation pressure.")
    ] = None,
    automatic: Annotated[bool, typer.Option("--automatic", help="Drop earlier choices.")] = False,
    curve: Annotated[
        bool, typer.Option("--curve", help="With --automatic: only those on the e-log p curve.")
    ] = False,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Choose how a stage's c_v is found, or the virgin line or the preconsolidation pressure.

    Example: soildaq choose T1 --stage 4 --root-line 0.25,9 --why "Bedding in before 0.25 min"
    """
    choices = {
        "root_line_min": _span("--root-line", root_line),
        "log_primary_min": _span("--log-primary", log_primary),
        "log_secondary_min": _span("--log-secondary", log_secondary),
        "excluded_min": numbers("--exclude", exclude),
        "method": method,
        "stage": stage,
    }
    on_curve = {
        "virgin_line_kpa": _stress_span(virgin_line),
        "greatest_curvature_kpa": curvature_kpa,
        "construction": construction,
        "preconsolidation_kpa": preconsolidation_kpa,
    }
    if not curve and all(value is None for value in on_curve.values()):
        send(lab, by, as_json, "tests", test, "choose", why=why, automatic=automatic, **choices)
    elif all(value is None for value in choices.values()):
        send(lab, by, as_json, "tests", test, "curve", why=why, automatic=automatic, **on_curve)
    else:
        raise UserError(
            Message(
                "curve_and_stage_choices",
                "The virgin line and the preconsolidation pressure belong to the whole test.",
                terminal="Leave out --stage, and make the choices for c_v in another command.",
            )
        )


def _stress_span(listed: str | None) -> list[float] | None:
    span = numbers("--virgin-line", listed)
    if span is not None and len(span) != 2:
        raise UserError(
            Message(
                "span_needs_two_stresses",
                "{option} takes two pressures in kPa, like 200,800.",
                option=Term("--virgin-line", "The virgin line"),
            )
        )
    return span


def _span(option: str, listed: str | None) -> list[float] | None:
    span = numbers(option, listed)
    if span is not None and len(span) != 2:
        raise UserError(
            Message(
                "span_needs_two_times",
                "{option} takes two times in minutes, like 0.25,9.",
                option=Term(option, "A straight portion"),
            )
        )
    return span
