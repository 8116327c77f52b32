"""`soildaq calc`: the standards' calculations on a table, with no lab."""

from dataclasses import replace
from typing import Annotated, Any

import typer

from analysis.consolidation.inputs import (
    Choices,
    Compression,
    Drainage,
    Increment,
    Method,
    Specimen,
)
from daq.cli.common import JsonOption, PlotOption, numbers, print_json
from daq.cli.render import print_sections
from daq.cli.specimen import W1, W2, W3, W4, Gravity, InSitu, Number, W3WithRing
from daq.cli.table_options import FileArgument, read_file, table_options
from daq.errors import UserError
from daq.reports.table import Notes
from daq.reports.units import Units
from daq.tables.options import TableOptions

app = typer.Typer(no_args_is_help=True, help="Calculate from a table. Needs no lab file.")

UnitsOption = Annotated[Units, typer.Option(help="For tables and plots. JSON is always in SI.")]


def _choice(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Choices for increment N")


@app.command()
@table_options()
def consolidation(
    file: FileArgument,
    height_mm: Annotated[float, typer.Option(help="The specimen's height at the first reading.")],
    table: TableOptions,
    compression: Annotated[
        Compression | None,
        typer.Option(help="What the dial does as the specimen compresses. Default: inferred."),
    ] = None,
    drainage: Annotated[Drainage, typer.Option(help="At both faces, or at one.")] = "double",
    method: Annotated[Method, typer.Option(help="The c_v to report.")] = "root_time",
    diameter_mm: Annotated[Number, typer.Option(help="The ring's inner diameter.")] = None,
    specific_gravity: Gravity = None,
    ring_g: W1 = None,
    ring_wet_g: W2 = None,
    final_wet_g: W3 = None,
    final_includes_ring: W3WithRing = None,
    ring_dry_g: W4 = None,
    in_situ_stress_kpa: InSitu = None,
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

    Example: soildaq calc consolidation readings.csv --height-mm 20 --plot curves.png
    """
    from analysis.consolidation.whole import analyse_test
    from daq.figures import save
    from daq.figures.consolidation import all_figures
    from daq.reports.consolidation import result_json, sections
    from daq.tables.consolidation import read_increments

    read = read_increments(read_file(file), file.name, table)
    increments = _chosen(read.increments, "--root-line", "root_line_min", root_line)
    increments = _chosen(increments, "--log-primary", "log_primary_min", log_primary)
    increments = _chosen(increments, "--log-secondary", "log_secondary_min", log_secondary)
    increments = _chosen(increments, "--exclude", "excluded_min", exclude)
    specimen = Specimen(
        height_mm,
        diameter_mm,
        specific_gravity,
        ring_g=ring_g,
        ring_wet_g=ring_wet_g,
        final_wet_g=final_wet_g,
        final_includes_ring=final_includes_ring,
        ring_dry_g=ring_dry_g,
        in_situ_stress_kpa=in_situ_stress_kpa,
    )
    result = analyse_test(
        specimen, increments, compression=compression, method=method, drainage=drainage
    )
    result = replace(result, notes=(*read.notes, *result.notes))
    if plot:
        save(all_figures(result, units), plot, file.name)
    if as_json:
        print_json(result_json(result))
    else:
        print_sections(sections(result, units))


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
                f"{option} {text!r}: begin with an increment's number and a colon. "
                f"The table has {', '.join(by_number)}."
            )
        minutes = tuple(numbers(option, listed) or ())
        choices: Choices = by_number[number].choices
        if field == "excluded_min":
            minutes += choices.excluded_min
        elif len(minutes) != 2 or not 0 <= minutes[0] < minutes[1]:
            raise UserError(f"{option} {text!r}: give two times in order, like {number}:0.25,9.")
        change: dict[str, Any] = {field: minutes}
        by_number[number] = replace(by_number[number], choices=replace(choices, **change))
    return list(by_number.values())


@app.command()
@table_options("stress_unit")
def compressibility(
    file: FileArgument,
    table: TableOptions,
    in_situ_stress_kpa: InSitu = None,
    units: UnitsOption = "si",
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find C_c, C_r and the preconsolidation pressure from stresses and void ratios.

    Example: soildaq calc compressibility void-ratios.csv --plot curve.png
    """
    from analysis.consolidation.compressibility import analyse_compressibility
    from daq.figures import save
    from daq.figures.consolidation import compressibility_figure, strain_energy_figure
    from daq.reports.consolidation import compressibility_json, compressibility_sections
    from daq.tables.compressibility import read_void_ratios

    read = read_void_ratios(read_file(file), file.name, table)
    curve = analyse_compressibility(read.stress_kpa, read.void_ratio, in_situ_stress_kpa)
    if plot:
        figures = (compressibility_figure(curve, units), strain_energy_figure(curve, units))
        save([figure for figure in figures if figure], plot, file.name)
    if as_json:
        print_json(compressibility_json(curve) | {"notes": read.notes})
    else:
        notes = [Notes("Notes", tuple(read.notes))] if read.notes else []
        print_sections([*compressibility_sections(curve, units), *notes])
