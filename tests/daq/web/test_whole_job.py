"""From a client's list to issued reports, with the Today list alone to find the work."""

import re
from contextlib import closing

import pytest

from tests.daq.web.conftest import PHONE
from tests.daq.web.whole_job import (
    NATURAL_WATER,
    SOIL,
    STRESSES_KPA,
    WATER_PCT,
    WholeJob,
    make_laboratory,
)
from tests.support.formats import pdf_words
from tests.support.page_checks import page_faults


@pytest.fixture
def laboratory(tmp_path):
    with closing(make_laboratory(tmp_path)) as bench:
        yield bench


def number_after(label, words):
    return float(re.search(rf"{re.escape(label)} ([\d.]+)", words)[1])


def check_page(name, page):
    assert not page_faults(page), name


@pytest.mark.timeout(600)  # on a busy computer
def test_a_job_goes_from_the_clients_list_to_issued_reports(laboratory, visit):
    desk, phone = visit(laboratory, "/", "engineer"), visit(laboratory, "/", size=PHONE)
    desk.expected.append("409")  # the question before an issued report is changed
    job = WholeJob(laboratory, desk, phone, check_page)
    job.run()

    assert laboratory.client.get("today")["lines"] == []
    pdfs = {name: pdf_words(content) for name, content in job.pdfs.items()}
    for name in ("full", "client"):
        first, revised = pdfs[name], pdfs[f"{name} revised"]
        assert number_after("Specific gravity, Gs", first) > SOIL.specific_gravity
        assert number_after("Specific gravity, Gs", revised) == SOIL.specific_gravity
        assert re.search(r"replaces R-\S+ revision 0.*Reason: A mass was corrected", revised)
        assert "Depth 1.50–1.95 m" in revised
        assert "was not recorded" not in revised
        assert "Pacheco Silva's construction. By Engineer: The client's specification" in revised
        for label, truth, within in (
            ("Initial void ratio", SOIL.initial_void_ratio, 0.002),
            ("Compression index, Cc", SOIL.cc, 0.01),
            ("Swelling index, Cs", SOIL.cr, 0.003),
            ("Preconsolidation pressure", SOIL.preconsolidation_kpa, 10),
        ):
            assert number_after(label, revised) == pytest.approx(truth, abs=within), label

    chosen_kpa = number_after("σ′p by Pacheco Silva", pdfs["full revised"])
    assert number_after("Preconsolidation pressure", pdfs["client revised"]) == chosen_kpa
    ends_s = [*laboratory.frame.load_times_s[1:], job.finished_s]
    for stage, stress_kpa in enumerate(STRESSES_KPA, 1):
        row = re.search(rf" {stage} {stress_kpa} (\S+) \S+ \S+ \S+ (\S+)", pdfs["client revised"])
        ended_s = ends_s[stage - 1] - 1  # before the next weight lands
        assert float(row[1]) == pytest.approx(laboratory.frame.void_ratio(ended_s), abs=0.002)
        assert float(row[2]) == pytest.approx(SOIL.cv_m2_per_year, rel=0.1)
    trimmings_pct = number_after("Water content of trimmings", pdfs["full revised"])
    assert trimmings_pct == pytest.approx(100 * NATURAL_WATER, abs=0.1)

    summary = pdfs["summary"]
    assert "Customer Harbour Trust" in summary
    assert f"BH1-1 1.50–1.95 – {SOIL.specific_gravity:.2f} BH1-2 3.00–3.45 {WATER_PCT} –" in summary
    assert "not recorded" not in summary
