"""What each standard requires of a report, and which of that a test lacks."""

from collections.abc import Iterator

from analysis.consolidation.results import ConsolidationResult
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.consolidation.results.results import Observations
from daq.view.gap import Gap

DESCRIPTION = Gap(
    "classification.description",
    "The soil has a group symbol, but the sample has no description (IS 1498, 3.5).",
)

_INCOMPLETE = "A result rests on a test that is not complete, so it may change."

Lack = tuple[str, str]  # the end of a gap's code, and its text


def sheet_gaps(evaluation: Evaluation) -> list[Gap]:
    kind = evaluation.sheet.kind
    lacks = list(_SHEET_LACKS[kind](evaluation)) if kind in _SHEET_LACKS else []
    findings = evaluation.findings
    lacks_more = bool(findings.missing) and not lacks  # what is missing may be a gap already
    if evaluation.has_result and (not findings.complete or evaluation.provisional or lacks_more):
        lacks.append(("incomplete", _INCOMPLETE))
    return [Gap(f"{kind}.{key}", text) for key, text in lacks]


def consolidation_gaps(observations: Observations, description: str | None) -> list[Gap]:
    """The sample's description serves to identify the soil."""
    lacks = list(_specimen_lacks(observations, description))
    test = observations.record.test
    if not (test.frame or test.setup.get("frame_name")):
        lacks.append(_unrecorded("frame", "The loading frame", "IS 2720 Part 15, Appendix B"))
    return [Gap(f"consolidation.{key}", text) for key, text in lacks]


def result_gaps(result: ConsolidationResult) -> list[Gap]:
    return [Gap(f"consolidation.{key}", text) for key, text in _result_lacks(result)]


def _unrecorded(key: str, what: str, clause: str) -> Lack:
    return key, f"{what} was not recorded ({clause})."


def _liquid_limit_lacks(evaluation: Evaluation) -> Iterator[Lack]:
    given, method = evaluation.given.head, evaluation.head.get("method")
    # The cone and both one-point methods report by 4.6, which asks for no period of soaking.
    by_cup = method in ("cup", None)
    clause = f"IS 2720 Part 5, {'3.6.2' if by_cup else '4.6.2'}"
    if method is None:
        yield _unrecorded("method", "The method", clause)
    if "history" not in given and not given.get("oven_dried_retest"):
        yield _unrecorded("history", "The history of the sample", clause)
    if by_cup and "soaking_h" not in given:
        yield _unrecorded("soaking_h", "The period of soaking", clause)


def _plastic_limit_lacks(evaluation: Evaluation) -> Iterator[Lack]:
    given = evaluation.given.head
    if "history" not in given:
        yield _unrecorded("history", "The history of the sample", "IS 2720 Part 5, 7.4.3")
    if "soaking_h" not in given:
        yield _unrecorded("soaking_h", "The period of soaking", "IS 2720 Part 5, 7.4.3")


def _compaction_lacks(evaluation: Evaluation) -> Iterator[Lack]:
    head, clause = evaluation.head, "IS 4332 Part 3, 8.3"
    fractions = ("retained_20_pct", "passing_20_pct", "passing_4_75_pct")
    if any(head.get(key) is None for key in fractions):
        what = "The amount of soil retained on 20 mm, passing 20 mm or passing 4.75 mm"
        yield _unrecorded("fractions", what, f"{clause} a")
    if head.get("effort") is None:
        yield _unrecorded("effort", "The type of compaction, light or heavy,", f"{clause} b")
    rows = (evaluation.row(number) for number in evaluation.filled.rows)
    has_amount = head.get("stabilizer_pct") is not None or any("fluid_pct" in row for row in rows)
    if evaluation.given.head.get("stabilizer") != "none" and not (
        has_amount and head.get("stabilizer_name")
    ):
        yield _unrecorded("stabilizer", "The type or the amount of stabilizer", f"{clause} c")


_SHEET_LACKS = {
    "liquid-limit": _liquid_limit_lacks,
    "plastic-limit": _plastic_limit_lacks,
    "compaction": _compaction_lacks,
}


def _specimen_lacks(observations: Observations, description: str | None) -> Iterator[Lack]:
    words, specimen = observations.record.specimen, observations.specimen
    clause = "IS 2720 Part 15, 5.1"
    if not (words.get("soil") or description):
        yield _unrecorded("soil", "The identification of the soil", clause)
    if not words.get("preparation"):
        yield _unrecorded("preparation", "The preparation of the specimen", clause)
    if not words.get("water"):
        yield _unrecorded("water", "The type of water used", clause)
    measured = {
        "diameter": specimen.diameter_mm,
        "specific gravity": specimen.specific_gravity,
        "W1": specimen.ring_g,
        "W2": specimen.ring_wet_g,
    }
    if absent := [name for name, value in measured.items() if value is None]:
        yield "specimen", f"The specimen's data lack: {', '.join(absent)} ({clause})."
    if None in (specimen.can_g, specimen.can_wet_g, specimen.can_dry_g):
        yield _unrecorded("trimmings", "The water content of the trimmings", clause)
    if None in (specimen.final_wet_g, specimen.ring_dry_g):
        what = "The specimen's final wet mass, W3, or its dry mass, W4,"
        yield _unrecorded("final_masses", what, "IS 2720 Part 15, 5.2.1")


def _result_lacks(result: ConsolidationResult) -> Iterator[Lack]:
    if any(row.stress_kpa is None for row in result.rows):
        yield _unrecorded("stress", "The pressure of an increment", "IS 2720 Part 15, 6.2.1.1")
    if all(row.cv_m2_per_year is None for row in result.rows):
        yield "cv", "There is no coefficient of consolidation, c_v (IS 2720 Part 15, 7.1)."
    if result.compressibility is None or result.compressibility.cc is None:
        yield "cc", "There is no compression index, C_c (IS 2720 Part 15, 7.1)."
