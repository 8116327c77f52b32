"""The laboratory's class and the field's, weighed against each other."""

from dataclasses import dataclass, replace
from typing import Literal

from analysis.classification.field import Observations, identify
from analysis.classification.laboratory import classify
from analysis.classification.outcome import Classification
from analysis.classification.soil import Soil


@dataclass(frozen=True)
class Verdict:
    method: Literal["laboratory", "field"]
    found: Classification
    field_symbol: str | None = None


def decide(soil: Soil, seen: Observations) -> Verdict:
    """Measurements rule. The field's symbol stands in for them only where they do not deny it."""
    measured = classify(soil)
    if soil.peat:
        return Verdict("field", measured, measured.symbol)
    if seen == Observations(organic=seen.organic):
        return Verdict("laboratory", measured)
    judged = identify(seen)
    if replace(soil, shrinkage_index=None, free_swell_pct=None) == Soil(organic=soil.organic):
        return Verdict("field", _warned(judged, *measured.warnings), judged.symbol)
    if judged.symbol and not set(judged.groups) & set(measured.groups):
        disputed = f"The field identification, {judged.symbol}, disagrees with the measurements."
        return Verdict("laboratory", _warned(measured, disputed), judged.symbol)
    if measured.symbol or not judged.symbol:
        return Verdict("laboratory", measured, judged.symbol)
    awaited = f"Identified by eye and hand (3.4); 3.5 still needs {'; '.join(measured.missing)}."
    return Verdict("field", _warned(judged, *measured.warnings, awaited), judged.symbol)


def _warned(found: Classification, *warnings: str) -> Classification:
    return replace(found, warnings=(*found.warnings, *warnings))
