"""An engineer chooses which test stands, and takes the choice back."""

import json
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import pytest
from typer.testing import CliRunner

from daq.commands.app import app
from daq.common.errors import UserError
from tests.daq.methods.bench.conftest import Sample
from tests.daq.methods.bench.soils import HEAVY, LIGHT, cup, hump, threads, treated


def soildaq(lab, *arguments):
    arguments = [*arguments, "--lab", str(lab.path)]
    return CliRunner().invoke(app, arguments, catch_exceptions=False, env={"COLUMNS": "200"}).stdout


def test_a_choice_holds_until_it_is_taken_back(lab, sample):
    first, second = (sample.sheet("liquid-limit", cup(limit)) for limit in (60, 45))
    soildaq(lab, "sample", "choose", first, "--why", "The repeat was not soaked", "--by", "Asha")
    third = sample.sheet("liquid-limit", cup(52))
    assert sample["liquid_limit_pct"] == 60
    shown = soildaq(lab, "sample", "show", sample.code)
    for words in ("Asha", "The repeat was not soaked", f"{third} (Liquid limit) is left out"):
        assert words in shown
    sample.choose(second)
    assert sample["liquid_limit_pct"] == 45
    said = soildaq(lab, "sample", "choose", second, "--automatic", "--why", "Asked again")
    assert f"{third} stands" in said
    assert sample["liquid_limit_pct"] == 52
    history = soildaq(lab, "history", first)
    assert "Chosen to stand" in history and "taken back" in history


def test_an_incomplete_test_can_be_chosen_and_stays_marked(sample):
    sample.sheet("plastic-limit", threads(25))
    short = sample.sheet("plastic-limit", threads(21, 2))
    assert "not complete" in sample.choose(short)["warnings"][0]
    (result,) = sample.results("plastic_limit_pct")
    assert (result["value"], result["remarks"]) == (21, ["not complete", "chosen by an engineer"])


def test_a_choice_picks_the_effort_but_never_makes_a_treated_soil_the_soils_own(sample):
    sample.sheet("compaction", hump(1.68, 17), **LIGHT)
    heavy = sample.sheet("compaction", hump(1.83, 13), **HEAVY)
    sample.choose(sample.sheet("compaction", hump(1.9, 12), **HEAVY, **treated("cement", 5)))
    assert sample["mdd_g_cm3"] == 1.68
    sample.choose(heavy)
    assert sample["mdd_g_cm3"] == 1.83
    assert len(sample.results("mdd_g_cm3")) == 3


def test_a_chosen_test_that_is_abandoned_or_spoiled_gives_way_and_the_sample_says_so(lab, sample):
    first, _ = (sample.sheet("liquid-limit", cup(limit)) for limit in (60, 45))
    sample.choose(first)
    lab.do("abandon", first, why="Wrong tins")
    assert sample["liquid_limit_pct"] == 45
    assert "chose this test, but it does not stand: it was abandoned" in sample.warnings
    lab.do("reopen", first, why="They were the right tins")
    assert sample["liquid_limit_pct"] == 60
    lab.fill(first, rows={4: {"water_pct": 95}}, why="Miscopied")
    assert sample["liquid_limit_pct"] == 45
    assert "does not stand: its data are impossible" in sample.warnings


def test_what_cannot_be_chosen_is_refused(lab, sample):
    empty, full = sample.sheet("liquid-limit"), sample.sheet("liquid-limit", cup(50))
    with pytest.raises(UserError, match="no result yet"):
        sample.choose(empty)
    with pytest.raises(UserError, match="no choice to take back"):
        sample.choose(full, automatic=True)
    with pytest.raises(UserError, match="why"):
        sample.choose(full, why=" ")
    with pytest.raises(UserError, match="nothing to choose"):
        sample.choose(lab.start(sample=sample.code)["test"])


def test_a_technician_may_not_choose(lab, sample):
    test = sample.sheet("liquid-limit", cup(50))
    headers = {"Authorization": f"Bearer {lab.token('technician')}"}
    headers["Content-Type"] = "application/json"
    body = json.dumps({"why": "I prefer it"}).encode()
    with pytest.raises(HTTPError, match="403") as refusal:
        urlopen(Request(f"{lab.daemon.url}/api/sheets/{test}/choose", body, headers))
    refusal.value.close()


def test_a_choice_does_not_follow_a_test_to_another_sample(lab, sample):
    other = Sample(lab)
    chosen, _ = (sample.sheet("liquid-limit", cup(limit)) for limit in (60, 45))
    other.sheet("liquid-limit", cup(30))
    sample.choose(chosen)
    lab.do("correct", chosen, sample=other.code, why="Wrong bag")
    assert (sample["liquid_limit_pct"], other["liquid_limit_pct"]) == (45, 30)
    lab.do("correct", chosen, sample=sample.code, why="It was the right bag")
    assert (sample["liquid_limit_pct"], other["liquid_limit_pct"]) == (60, 30)


def test_a_choice_stays_when_its_sample_is_renamed(lab, sample):
    chosen, _ = (sample.sheet("liquid-limit", cup(limit)) for limit in (60, 45))
    sample.choose(chosen)
    soildaq(lab, "sample", "rename", sample.code, "Pit 7", "--why", "The client's name for it")
    sample.code = "Pit 7"
    assert sample["liquid_limit_pct"] == 60


def test_a_choice_stays_when_its_sample_is_joined_to_another(lab, sample):
    chosen, _ = (sample.sheet("liquid-limit", cup(limit)) for limit in (60, 45))
    sample.choose(chosen)
    lab.client.post("samples", code="Pit 8")
    lab.client.post("samples", "rename", code=sample.code, to="Pit 8", merge=True, why="Slip")
    sample.code = "Pit 8"
    assert sample["liquid_limit_pct"] == 60
    moved = lab.do("correct", chosen, sample="Pit 90", why="Wrong bag")
    assert "choice" in moved["warnings"][0]


def test_a_choice_marks_the_issued_reports_whose_figures_it_changes(lab, sample):
    def state(scope):
        with urlopen(f"{lab.daemon.url}/api/report?{urlencode(scope)}") as answer:
            return json.load(answer)["state"]

    first, _ = (sample.sheet("liquid-limit", cup(limit)) for limit in (60, 45))
    scopes = [{"sample": sample.code}, {"test": sample.sheet("plastic-limit", threads(20))}]
    for scope in scopes:
        lab.client.post("report", "issue", **scope)
    assert [state(scope) for scope in scopes] == ["issued", "issued"]
    sample.choose(first)
    assert [state(scope) for scope in scopes] == ["changed", "changed"]
