"""A new sheet and a new logged test, added through the seams alone, appear everywhere."""

import csv
import io
import json
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path
from urllib.request import Request, urlopen

import openpyxl
import pytest
from python_ags4 import AGS4

from daq.common.errors import UserError
from daq.daemon.client import Client
from daq.daemon.contact import address_path, key_path, published
from daq.settings.lab import database_of
from daq.settings.writing import toml_text
from simulators import Digimatic, Gauge, Line
from tests.support.formats import ags_errors, pdf_words
from tests.support.waiting import wait_for

SOILDAQ = [sys.executable, "-m", "tests.support.toys.soildaq_with_toys"]
ROOT = Path(__file__).parents[2]
VANE, HEAVE = "T1", "T2"


class ToyLab:
    def __init__(self, folder, line):
        self.path = folder / "lab.toml"
        tables = {"lab": {"listen": "127.0.0.1:0"}, "instruments.dial-1": line.lab_table()}
        self.path.write_text(toml_text(tables), encoding="utf-8")
        self.database = database_of(self.path)
        self.client = Client(self.database, "Technician")

    @contextmanager
    def serving(self):
        daemon = subprocess.Popen([*SOILDAQ, "serve", "--lab", self.path], cwd=ROOT)

        def answers():
            assert daemon.poll() is None, "the daemon exited"
            try:
                return self.client.get("status")
            except UserError:
                return None

        try:
            wait_for(answers, "the daemon", timeout_s=90)
            yield
        finally:
            daemon.terminate()
            daemon.wait()

    def until_status_shows(self, text):
        def lines():
            return [each for each in self.client.get("status")["runners"] if each["text"] == text]

        return wait_for(lines, f"a status of {text}")

    def fetch(self, path):
        headers = {"Authorization": f"Bearer {key_path(self.database).read_text().strip()}"}
        url = published(address_path(self.database)) + path
        with urlopen(Request(url, headers=headers), timeout=110) as response:
            return response.read()

    def json(self, path):
        return json.loads(self.fetch(path))


def soildaq(*arguments):
    command = [*SOILDAQ, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=110, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Both toys are done on sample S1 of project P1. The heave test lives through a restart."""
    gauge = Gauge(lambda: 0.0, noise_mm=0, zero_mm=3.0)
    with Line(Digimatic({1: gauge})) as line:
        lab = ToyLab(tmp_path_factory.mktemp("toys"), line)
        client = lab.client
        with lab.serving():
            client.post("projects", code="P1", name="Canal bank")
            client.post("samples", code="S1", project="P1", location="BH1", depth_m=2.5)
            dials = [{"dial": 4.1}, {"dial": 4.3}, {"dial": 4.5}]
            client.post("sheets", kind="pocket-vane", sample="S1", new_rows=dials)
            client.post("heave", "start", sample="S1", gauge="dial-1", interval_s=0.1)
            lab.until_status_shows("3.000 mm")
        gauge.shift(1.234)
        with lab.serving():
            lab.status_lines = lab.until_status_shows("4.234 mm")
            lab.printed_status = soildaq("status", "--lab", lab.path)
            client.post("heave", HEAVE, "finish")
            yield lab


def test_status_shows_the_logged_test_while_it_runs(lab):
    (line,) = lab.status_lines
    assert (line["name"], line["test"], line["state"]) == ("dial-1", HEAVE, "running")
    assert HEAVE in lab.printed_status
    assert "4.234 mm" in lab.printed_status
    assert lab.client.get("status")["runners"] == []


def test_results(lab):
    listed = {each["test"]: each["kind"] for each in lab.client.get("tests")["tests"]}
    assert listed == {VANE: "pocket-vane", HEAVE: "heave"}
    assert lab.client.get("tests", VANE)["vane_strength_kpa"] == 43.0
    assert lab.client.get("tests", HEAVE)["heave_mm"] == pytest.approx(1.234)
    assert "1.234" in soildaq("results", HEAVE, "--lab", lab.path)
    assert lab.client.get("tests", HEAVE, "readings")["readings"][0]["dial_mm"] == 3.0
    assert "resumed" in json.dumps(lab.client.get("tests", HEAVE, "history"))


def test_calc_reads_a_table_and_doubts_a_result_outside_its_usual_range(tmp_path):
    (tmp_path / "vane.csv").write_text("dial\n4.1\n4.3\n4.5\n", encoding="utf-8")
    found = json.loads(
        soildaq("calc", "pocket-vane", tmp_path / "vane.csv", "--factor-kpa", 100, "--json")
    )
    assert found["vane_strength_kpa"] == 430.0
    assert "Check the vane's factor." in found["warnings"][0]


def test_pages(lab):
    assert "pocket-vane" in [each["kind"] for each in lab.client.get("sheet-kinds")["kinds"]]
    assert "43.0" in json.dumps(lab.client.get("sheets", VANE))
    assert "1.234" in json.dumps(lab.client.get("tests", HEAVE, "provenance"))
    assert b"sheet.js" in lab.fetch(f"/tests/{VANE}")
    assert b"trace.js" in lab.fetch(f"/tests/{HEAVE}")
    sample = lab.json("/api/sample?code=S1")
    assert sample["properties"]["vane_strength_kpa"] == 43.0
    assert {each["test"] for each in sample["tests"]} == {VANE, HEAVE}
    assert "Vane strength" in json.dumps(lab.json("/api/project?code=P1"))


@pytest.mark.parametrize(
    ("scope", "expected"),
    [
        (f"test={VANE}", ["Pocket vane", "Vane strength", "43.0"]),
        (f"test={HEAVE}", ["Total heave", "1.234"]),
        ("sample=S1", ["Vane strength", "43.0", "Total heave", "1.234"]),
        ("project=P1", ["Vane strength", "43.0", "Total heave", "1.234"]),
    ],
)
def test_reports_and_summaries(lab, scope, expected):
    printed = pdf_words(lab.fetch(f"/api/report.pdf?{scope}"))
    assert [words for words in expected if words not in printed] == []
    assert lab.json(f"/api/report?{scope}")["blockers"] == []


def test_workbook(lab):
    book = openpyxl.load_workbook(io.BytesIO(lab.fetch("/api/export?format=xlsx")))
    vane, heave = (line[:7] for line in book["Summary"].iter_rows(min_row=5, values_only=True))
    assert vane == (
        VANE,
        "S1",
        "pocket-vane",
        "complete",
        "Vane strength",
        pytest.approx(43),
        "kPa",
    )
    assert heave == (HEAVE, "S1", "heave", "complete", "Total heave", pytest.approx(1.234), "mm")
    sample = dict(zip(*book["Samples"].values, strict=True))
    assert sample["Vane strength (kPa)"] == pytest.approx(43)
    assert {f"{VANE} pocket-vane", f"{HEAVE} heave"} <= set(book.sheetnames)


def test_csv(lab):
    archive = zipfile.ZipFile(io.BytesIO(lab.fetch("/api/export?format=csv")))

    def column(table, key):
        lines = archive.read(f"{table}.csv").decode("utf-8-sig").splitlines()
        return [line[key] for line in csv.DictReader(lines)]

    assert column("results", "quantity") == ["vane_strength_kpa", "heave_mm"]
    assert [float(each) for each in column("results", "value")] == pytest.approx([43, 1.234])
    assert column("samples", "vane_strength_kpa") == ["43.0"]
    assert column("pocket-vane", "dial") == ["4.1", "4.3", "4.5"]
    assert set(column("heave", "dial_mm")) == {"3.0", "4.234"}


def test_ags4(lab, tmp_path):
    path = tmp_path / "P1.ags"
    path.write_bytes(lab.fetch("/api/export?format=ags4&project=P1"))
    assert ags_errors(path) == {}
    groups, _ = AGS4.AGS4_to_dataframe(path)
    assert list(groups["XPOC"]["XPOC_VANE"]) == ["kPa", "1DP", "43.0"]
    assert list(groups["XHEA"]["XHEA_HEAV"]) == ["mm", "XN", "1.234"]
    assert list(groups["XHEA"]["SPEC_REF"])[-1] == HEAVE
