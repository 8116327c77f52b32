"""A consolidation test as the groups CONG and CONS."""

from collections.abc import Iterator

from analysis.consolidation.inputs import Method
from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, Row, by_method
from daq.methods.consolidation.indices import preconsolidation_source, recompression_index
from daq.methods.consolidation.record.record import Record
from daq.methods.exports import testing_cells
from daq.methods.testing import stated_testing
from daq.view.ags import Heading, Rows, exact, figures, laboratory_group, places, sentences
from daq.view.table import trimmed

_CONG = laboratory_group(
    "CONG",
    "SPEC_DESC SPEC_PREP CONG_TYPE:PA CONG_SDIA:DP:mm CONG_HIGT:DP:mm CONG_MCI:X:% CONG_MCF:X:% "
    "CONG_BDEN:DP:Mg/m3 CONG_DDEN:DP:Mg/m3 CONG_PDEN:XN:Mg/m3 CONG_SATR:DP:% CONG_SPRS:2SF:kPa "
    "CONG_IVR:DP CONG_REM CONG_METH CONG_LAB TEST_STAT CONG_DEV CONG_CORR:YN",
    Heading("CONG_CC", "DP", "", "Compression index"),
    Heading("CONG_CR", "DP", "", "Recompression index"),
    Heading("CONG_CS", "DP", "", "Swelling index, the slope on unloading"),
    Heading("CONG_PC", "3SF", "kPa", "Preconsolidation pressure"),
    Heading("CONG_PCM", meaning="How CONG_PC was found"),
    Heading("CONG_OCR", "2SF", "", "Overconsolidation ratio"),
    codes={"CONG_TYPE": {"OEDOMETER": "Oedometer"}},
)
_CONS = laboratory_group(
    "CONS",
    "CONS_INCN CONS_IVR:DP CONS_INCF:DP:kPa CONS_INCE:DP CONS_INMV:3SF:m2/MN CONS_INSC:DP "
    "CONS_CVRT:3SF:m2/yr CONS_CVLG:3SF:m2/yr CONS_REM",
    Heading("CONS_CV", "3SF", "m2/yr", "The coefficient of consolidation that is reported"),
    Heading("CONS_CVM", meaning="The method that gave CONS_CV"),
    Heading("CONS_CA", "DP", "", "Secondary compression, as void ratio per log cycle of time"),
    Heading("CONS_PLAN", "DP", "kPa", "The stress that was planned, where CONS_INCF differs"),
)
_KPA_PER_MPA = 1000
_CV_HEADINGS: dict[str, Method] = {"CONS_CVRT": "root_time", "CONS_CVLG": "log_time"}


def consolidation_rows(record: Record, result: ConsolidationResult, laboratory: str) -> Rows:
    is_complete = record.state == "finished" and not result.missing
    about = {
        "SPEC_REF": record.name,
        "SPEC_DESC": record.specimen.get("soil"),
        "SPEC_PREP": record.specimen.get("preparation"),
        "CONG_TYPE": "OEDOMETER",
        "CONG_REM": sentences(_remarks(record, result)),
        "CONG_METH": "IS 2720 Part 15:1986",
        "CONG_LAB": laboratory,
        "TEST_STAT": "Complete" if is_complete else "Incomplete",
        "CONG_DEV": sentences(result.deviations),
        "CONG_CORR": "Y" if any(row.deflection_mm is not None for row in result.rows) else "N",
        **testing_cells(_CONG, stated_testing(record)),
    }
    yield _CONG, about | _specimen(result) | _indices(result)
    start_void_ratio = result.specimen.initial.void_ratio
    planned_kpa = {stage.number: stage.planned_kpa for stage in record.stages}
    for row in result.rows:
        cells = {
            "SPEC_REF": record.name,
            "CONS_IVR": places(start_void_ratio, 3),
            **_increment(row),
        }
        stress_kpa = planned_kpa.get(row.number)
        if stress_kpa is not None:
            planned = trimmed(stress_kpa).text
            cells["CONS_PLAN"] = None if planned == cells["CONS_INCF"] else planned
        yield _CONS, cells
        start_void_ratio = row.void_ratio


def _remarks(record: Record, result: ConsolidationResult) -> Iterator[str]:
    if record.state != "finished":
        yield "The test has not finished"
    if result.missing:
        yield f"Void ratios need: {'; '.join(result.missing)}"
    if result.specimen.provisional:
        yield "The dry mass is provisional"
    yield from (f"Warning: {each}" for each in result.warnings if each not in result.deviations)
    yield from result.notes


def _specimen(result: ConsolidationResult) -> dict[str, str | None]:
    given, initial = result.specimen.given, result.specimen.initial
    return {
        "CONG_SDIA": places(given.diameter_mm, 2),
        "CONG_HIGT": places(given.height_mm, 2),
        "CONG_MCI": places(initial.water_pct, 1),
        "CONG_MCF": places(result.specimen.final.water_pct, 1),
        "CONG_BDEN": places(initial.bulk_density_g_cm3, 2),
        "CONG_DDEN": places(initial.dry_density_g_cm3, 2),
        "CONG_PDEN": exact(given.specific_gravity, 2),
        "CONG_SATR": places(initial.saturation_pct, 0),
        "CONG_SPRS": figures(result.swelling_pressure_kpa, 2),
        "CONG_IVR": places(initial.void_ratio, 3),
    }


def _indices(result: ConsolidationResult) -> dict[str, str | None]:
    curve = result.compressibility
    if curve is None:
        return {}
    return {
        "CONG_CC": places(curve.cc, 3),
        "CONG_CR": places(recompression_index(curve), 3),
        "CONG_CS": places(curve.swelling_index, 3),
        "CONG_PC": figures(curve.preconsolidation_kpa),
        "CONG_PCM": preconsolidation_source(curve),
        "CONG_OCR": figures(curve.ocr, 2),
    }


def _increment(row: Row) -> dict[str, str | None]:
    fits = {heading: by_method(row.rate, method) for heading, method in _CV_HEADINGS.items()}
    return {
        "CONS_INCN": str(row.number),
        "CONS_INCF": None if row.stress_kpa is None else trimmed(row.stress_kpa).text,
        "CONS_INCE": places(row.void_ratio, 3),
        "CONS_INMV": None if row.mv_per_kpa is None else figures(row.mv_per_kpa * _KPA_PER_MPA),
        "CONS_INSC": places(row.c_alpha_strain, 5),
        **{heading: figures(fit.cv_m2_per_year) for heading, fit in fits.items() if fit},
        "CONS_REM": sentences(_increment_remarks(row)),
        "CONS_CV": figures(row.cv_m2_per_year),
        "CONS_CVM": METHOD_NAMES[row.method] if row.method else None,
        "CONS_CA": places(row.c_alpha, 4),
    }


def _increment_remarks(row: Row) -> Iterator[str]:
    if row.seating:
        yield "Seating load"
    if not row.finished:
        yield "Unfinished"
    for method, name in METHOD_NAMES.items():
        fit = by_method(row.rate, method)
        is_written = method != "curve_fit" or method == row.method
        if fit and is_written and fit.quality == "doubtful":
            reasons = "; ".join(reason.rstrip(".") for reason in fit.reasons)
            yield f"c_v by {name} is doubtful: {reasons}"
    yield from row.remarks
