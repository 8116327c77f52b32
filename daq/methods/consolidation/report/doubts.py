"""A test's warnings, each with the place on the review page where it can be looked into."""

import re
from typing import Literal

from typing_extensions import TypedDict

from analysis.consolidation import limits, result_bounds
from analysis.consolidation.results import ConsolidationResult
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.results.curve_choices import curve_choice_warnings
from daq.view.units import Units, restated

Place = Literal["stages", "curve", "tables", "record"]

# Every warning names its stages in this way; see `limits.name_increments`.
_STAGES = re.compile(r"\b[Ii]ncrements? (\d+(?:, \d+)*)\b")


class Doubt(TypedDict):
    text: str
    place: Place
    stages: list[int]  # those that it names
    is_deviation: bool  # from the standard's procedure


def doubts(record: Record, result: ConsolidationResult, units: Units) -> list[Doubt]:
    curve = result.compressibility
    places: dict[str, Place] = {}
    for warning in (*(curve.warnings if curve else ()), *curve_choice_warnings(record, result)):
        places[warning] = "curve"
    for warning in (
        *result.deviations,
        *limits.specimen_warnings(result.specimen),
        *result_bounds.warnings(result.specimen, result.rows),
    ):
        places[warning] = "tables"
    numbers = {row.number for row in result.rows}
    found: list[Doubt] = []
    for warning, text in zip(result.warnings, restated(result.warnings, units), strict=True):
        named = (int(each) for listed in _STAGES.findall(warning) for each in listed.split(","))
        stages = sorted(numbers.intersection(named))
        found.append(
            {
                "text": text,
                "place": "stages" if stages else places.get(warning, "record"),
                "stages": stages,
                "is_deviation": warning in result.deviations,
            }
        )
    return found
