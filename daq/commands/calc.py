"""`soildaq calc`: the standards' calculations on a table, with no lab."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from analysis.consolidation.inputs import (
    Choices,
    Compression,
    Drainage,
    Increment,
    Method,
)
from daq.commands.calc_output import Calculated, of_each, show
from daq.commands.common import JsonOption, PlotOption, numbers
from daq.commands.specimen_options import specimen_options
from daq.commands.table_options import FileArgument, table_options
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.declaration import Values
from daq.methods.bench.kinds.consolidation_specimen import specimen_of
from daq.tables.cells.files import read_file
from daq.tables.options import TableOptions
from daq.view.table import Notes, Section, has_content
from daq.view.units import Units

if TYPE_CHECKING:
    from analysis.consolidation.compressibility import Compressibility
    from analysis.consolidation.results import ConsolidationResult
    from daq.view.figures import Figure

app = typer.Typer(no_args_is_help=True, help="Calculate from a table. Needs no lab file.")

UnitsOption = Annotated[Units, typer.Option(help="For tables and plots. JSON is always in SI.")]
CompressionOption = Annotated[
    Compression | None,
    typer.Option(help="What the dial does as the specimen compresses. Default: inferred."),
]
_SPECIMEN_BOXES = (
    "height_mm",
    "diameter_mm",
    "specific_gravity",
    "ring_g",
    "ring_wet_g",
    "final_wet_g",
    "final_includes_ring",
    "ring_dry_g",
    "in_situ_stress_kpa",
)
_FOR_DRY_MASS = {"diameter_mm", "specific_gravity", "ring_g", "ring_dry_g"}


def _choice(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Choices for increment N")


@app.command()
@table_options()
@specimen_options(*_SPECIMEN_BOXES, required=("height_mm",))
def consolidation(
    file: FileArgument,
    specimen: Values,
    table: TableOptions,
    compression: CompressionOption = None,
    drainage: Annotated[Drainage, typer.Option(help="At both faces, or at one.")] = "double",
    method: Annotated[Method, typer.Option(help="The c_v to report.")] = "root_time",
    root_line: Annotated[
        list[str] | None, _choice("N:FROM,TO", "The root-time plot's straight part, in minutes.")
    ] = None,
    log_primary: Annotated[
        list[str] | None, _choice("N:FROM,TO", "The log-time plot's steep straight part.")
    ] = None,
    log_secondary: Annotated[
        list[str] | None, _choice("N:FROM,TO", "The log-time plot's final straight part.")
    ] = None,
    exclude: Annotated[
        list[str] | None, _choice("N:MIN,…", "Leave out the readings at these minutes.")
    ] = None,
    units: UnitsOption = "si",
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find c_v from times and dial readings; with masses, also void ratios and C_c.

    --height-mm is the specimen's height at the first reading.

    Example: soildaq calc consolidation readings.csv --height-mm 20 --plot curves.png
    """
    from analysis.consolidation.whole import analyse_test
    from daq.methods.consolidation.figures.all_figures import all_figures
    from daq.methods.consolidation.files.readings_table import IncrementTable, read_tests
    from daq.methods.consolidation.report.result_json import result_json
    from daq.methods.consolidation.report.result_tables import sections

    def calculated(read: IncrementTable) -> Calculated:
        increments = _chosen(read.increments, "--root-line", "root_line_min", root_line)
        increments = _chosen(increments, "--log-primary", "log_primary_min", log_primary)
        increments = _chosen(increments, "--log-secondary", "log_secondary_min", log_secondary)
        increments = _chosen(increments, "--exclude", "excluded_min", exclude)
        result = analyse_test(
            specimen_of(specimen),
            increments,
            compression=compression,
            method=method,
            drainage=drainage,
        )
        result = replace(result, notes=(*map(str, read.notes), *result.notes))
        return Calculated(
            result_json(result), lambda: sections(result, units), lambda: all_figures(result, units)
        )

    parts = read_tests(read_file(file), file.name, table)
    show(of_each(parts, calculated), file.name, plot, as_json)


def _chosen(
    increments: list[Increment], option: str, field: str, given: list[str] | None
) -> list[Increment]:
    """Put an option such as 3:0.25,9 into an increment's choices. A lone increment needs no N."""
    by_number = {str(increment.number): increment for increment in increments}
    for text in given or ():
        number, _, listed = text.rpartition(":")
        number = number.strip() or (next(iter(by_number)) if len(by_number) == 1 else "")
        if number not in by_number:
            raise UserError(
                Message(
                    "choice_lacks_increment",
                    "{option} {given!r}: begin with an increment's number and a colon. The table "
                    "has {numbers}.",
                    option=option,
                    given=text,
                    numbers=list(by_number),
                )
            )
        minutes = tuple(numbers(option, listed) or ())
        choices: Choices = by_number[number].choices
        if field == "excluded_min":
            minutes += choices.excluded_min
        elif len(minutes) != 2 or not 0 <= minutes[0] < minutes[1]:
            raise UserError(
                Message(
                    "choice_not_two_times",
                    "{option} {given!r}: give two times in order, like {number}:0.25,9.",
                    option=option,
                    given=text,
                    number=number,
                )
            )
        change: dict[str, Any] = {field: minutes}
        by_number[number] = replace(by_number[number], choices=replace(choices, **change))
    return list(by_number.values())


@app.command()
@table_options("stress_unit", "dial_unit", "least_count_mm", "select")
@specimen_options(*_SPECIMEN_BOXES)
def compressibility(
    file: FileArgument,
    table: TableOptions,
    specimen: Values,
    initial_void_ratio: Annotated[
        float | None, typer.Option(help="In place of the dry mass.")
    ] = None,
    initial_dial_mm: Annotated[
        float | None, typer.Option(help="The dial before the first load, if the table lacks it.")
    ] = None,
    compression: CompressionOption = None,
    units: UnitsOption = "si",
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find C_c, C_s, C_r and the preconsolidation pressure from void ratios, or from final dials.

    Example: soildaq calc compressibility void-ratios.csv --plot curve.png
    """
    from analysis.consolidation.compressibility import analyse_compressibility
    from daq.methods.consolidation.files.compressibility import FinalValues, read_final_values
    from daq.methods.consolidation.files.final_readings import analyse_final_values

    has_dry_mass = specimen.keys() >= _FOR_DRY_MASS
    has_specimen = "height_mm" in specimen and (has_dry_mass or initial_void_ratio is not None)
    in_situ_stress_kpa = specimen.get("in_situ_stress_kpa")

    def calculated(read: FinalValues) -> Calculated:
        if read.measure == "void_ratio":
            curve = analyse_compressibility(read.stress_kpa, read.values, in_situ_stress_kpa)
            return _of_curve(curve, list(map(str, read.notes)), units)
        if not has_specimen:
            raise UserError(
                Message(
                    "void_ratios_need_specimen",
                    "{file} has no void ratios, so they are worked out from its {measure}s.",
                    terminal="Give --height-mm, --diameter-mm, --specific-gravity, --w1 and --w4; "
                    "or give --height-mm and --initial-void-ratio.",
                    file=file.name,
                    measure=read.measure,
                )
            )
        result = analyse_final_values(
            read,
            specimen_of(specimen),
            compression=compression,
            initial_dial_mm=initial_dial_mm,
            initial_void_ratio=initial_void_ratio,
        )
        return _of_final_dials(result, units)

    parts = read_final_values(read_file(file), file.name, table, has_specimen)
    show(of_each(parts, calculated), file.name, plot, as_json)


def _of_curve(curve: "Compressibility", notes: list[str], units: Units) -> Calculated:
    from daq.methods.consolidation.report.result_json import compressibility_json
    from daq.methods.consolidation.report.result_tables import compressibility_sections

    def sections() -> list[Section]:
        said = [Notes("Notes", tuple(notes))] if notes else []
        return [*compressibility_sections(curve, units), *said]

    def figures() -> "list[Figure]":
        from daq.methods.consolidation.figures.stress_plots import (
            compressibility_figure,
            strain_energy_figure,
        )

        found = (compressibility_figure(curve, units), strain_energy_figure(curve, units))
        return [figure for figure in found if figure]

    return Calculated({**compressibility_json(curve), "notes": notes}, sections, figures)


def _of_final_dials(result: "ConsolidationResult", units: Units) -> Calculated:
    """The curve's results, and Appendix A without its columns for c_v."""
    from daq.methods.consolidation.report.result_json import result_json
    from daq.methods.consolidation.report.result_tables import result_sections

    assert result.compressibility is not None
    curve = _of_curve(result.compressibility, list(result.notes), units)
    whole = result_json(result)
    added = {
        "increments": whole["increments"],
        "specimen": whole["specimen"],
        "warnings": whole["warnings"],
    }

    def sections() -> list[Section]:
        found = result_sections(result, units)
        full = found.appendix_a
        kept = [
            i for i in range(len(full.columns)) if any(r[i].value is not None for r in full.rows)
        ]
        appendix_a = replace(
            full,
            columns=tuple(full.columns[index] for index in kept),
            rows=tuple(tuple(row[index] for index in kept) for row in full.rows),
            notes=("Compression is positive.",),
        )
        shown = (found.states, appendix_a, found.compressibility, found.notes, found.warnings)
        return [section for section in shown if section and has_content(section)]

    return Calculated({**curve.json, **added}, sections, curve.figures)
