"""The PDF, xlsx and AGS4 read back with other people's readers, and compared with the JSON."""

import io
from decimal import Decimal

import openpyxl
from pypdf import PdfReader
from python_ags4 import AGS4

from daq.output.export.export import export
from daq.output.issuing import printing
from daq.queries import views
from daq.queries.scope import Scope

# For each kind of test: its AGS4 group, and the heading of each key of its JSON.
HEADINGS = {
    "water-content": ("LNMC", {"natural_water_pct": "LNMC_MC"}),
    "specific-gravity": ("LPDN", {"specific_gravity": "LPDN_GS"}),
    "sieve": ("GRAG", {"sand_pct": "GRAG_ISSA", "fines_pct": "GRAG_ISFI"}),
    "free-swell": ("LFSI", {"free_swell_pct": "LFSI_FSI"}),
    "liquid-limit": ("LLPL", {"liquid_limit_pct": "LLPL_LL"}),
    "plastic-limit": (
        "LLPL",
        {
            "plastic_limit_pct": "LLPL_PL",
            "plasticity_index": "LLPL_PI",
            "liquidity_index": "LLPL_LI",
        },
    ),
    "shrinkage": ("LSLT", {"shrinkage_limit_pct": "LSLT_SLIM", "shrinkage_ratio": "LSLT_SHRA"}),
    "compaction": ("CMPG", {"mdd_g_cm3": "CMPG_MAXD", "omc_pct": "CMPG_MCOP"}),
    "classification": ("LCLS", {"symbol": "LCLS_SYMB"}),
    "consolidation": (
        "CONG",
        {"cc": "CONG_CC", "swelling_index": "CONG_CS", "preconsolidation_kpa": "CONG_PC"},
    ),
}
INCREMENT = {"stress_kpa": "CONS_INCF", "void_ratio": "CONS_INCE", "cv_m2_per_year": "CONS_CV"}


def ags_errors(path):
    found = AGS4.check_file(path, standard_AGS4_dictionary="4.1.1")
    return {rule: errors for rule, errors in found.items() if "Rule" in rule or "Error" in rule}


def pdf_words(content):
    return " ".join(
        " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split()
    )


def assert_formats_agree(settings, sample, folder):
    scope = Scope("sample", sample)
    for name, file_format in (("all.ags", "ags4"), ("all.xlsx", "xlsx")):
        export(settings, scope, file_format, folder / name)
    groups, _ = AGS4.AGS4_to_dataframe(folder / "all.ags")
    book = openpyxl.load_workbook(folder / "all.xlsx")
    tests = views.tests(settings, sample, 100)["tests"]
    assert {test["kind"] for test in tests} == set(HEADINGS)
    for test in tests:
        name, (group, headings) = test["test"], HEADINGS[test["kind"]]
        found = views.results(settings, name)
        rows = groups[group].to_dict("records")
        (row,) = (
            r for r in rows if r["SPEC_REF"] == name or f"test {name}." in r.get("LLPL_REM", "")
        )
        figures = [(found[key], row[heading]) for key, heading in headings.items()]
        stages = groups["CONS"].query("HEADING == 'DATA'").to_dict("records")
        for increment, stage in zip(found.get("increments", ()), stages, strict=False):
            figures += [(increment[key], stage[heading]) for key, heading in INCREMENT.items()]
        in_pdf = pdf_words(printing.report(settings, Scope("test", name)).content).split()
        in_xlsx = {_shown(cell) for cells in book[f"{name} {test['kind']}"] for cell in cells}
        for value, written in figures:
            assert written == (value if isinstance(value, str) else _like(value, written)), name
            assert written in in_pdf, (name, written)
            assert written in in_xlsx, (name, written)


def _like(value, example):
    return str(Decimal(repr(value)).quantize(Decimal(example)))


def _shown(cell):
    """As a spreadsheet would display it."""
    is_fixed = isinstance(cell.value, int | float) and set(cell.number_format) <= set("0.")
    return _like(cell.value, cell.number_format) if is_fixed else cell.value
