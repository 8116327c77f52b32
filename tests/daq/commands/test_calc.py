"""`soildaq calc consolidation` and `calc compressibility` on tables whose answers are known."""

import json
import math

import pytest
from typer.testing import CliRunner

from daq.commands.calc import app
from daq.common.errors import UserError
from tests.support.commands import run

TIMES = [0, 0.25, 1, 2.25, 4, 6.25, 9, 12.25, 16, 20.25, 25, 36, 49, 64, 120, 240, 480, 1440]
CV_M2_PER_YEAR = 1.5


def degree(minutes):
    """Terzaghi's series, for a mean height of 19.5 mm drained at both faces."""
    factor = CV_M2_PER_YEAR * 1e6 / 525960 * minutes / 9.75**2
    roots = (math.pi * (m + 0.5) for m in range(2000))
    return 1 - sum(2 / root**2 * math.exp(-(root**2) * factor) for root in roots)


@pytest.fixture
def readings(tmp_path):
    path = tmp_path / "readings.csv"
    path.write_text(
        "elapsed_min,dial_mm\n" + "".join(f"{t},{8 - degree(t):.3f}\n" for t in TIMES), "utf-8"
    )
    return path


def calc(*arguments):
    done = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def increment(path, *options):
    (found,) = calc("consolidation", path, "--height-mm", 20, *options)["increments"]
    return found


def test_both_constructions_find_the_true_cv(readings):
    found = increment(readings)
    assert found["height_avg_mm"] == pytest.approx(19.5, abs=0.01)
    for method in ("root_time", "log_time"):
        assert found[method]["cv_m2_per_year"] == pytest.approx(CV_M2_PER_YEAR, rel=0.05)
        assert found[method]["quality"] == "good"


def test_options_reach_the_analysis(readings):
    masses = ("--diameter-mm", 60, "--specific-gravity", 2.7, "--w1", 100, "--w4", 176.34)
    choices = ("--exclude", "1:4", "--exclude", "9", "--root-line", "0.25,6.25")
    found = increment(readings, "--drainage", "single", "--method", "log_time", *masses, *choices)
    assert found["method"] == "log_time"
    assert found["cv_m2_per_year"] == pytest.approx(4 * CV_M2_PER_YEAR, rel=0.06)
    assert found["void_ratio"] == pytest.approx(0.9, abs=0.002)  # 10 mm of solids in 19 mm
    assert len(found["left_out"]) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--exclude", "7:4"), "The table has 1"),
        (("--root-line", "1:9,1"), "two times in order"),
        (("--column", "dial"), "like dial=C"),
        (("--column", "dail=B"), "did you mean dial"),
        (("--least-count-mm", "0"), "--least-count-mm should be greater"),
        (("--time-unit", "s"), "gives its own unit"),
        (("--encoding", "nonsense"), "not known"),
    ],
)
def test_a_wrong_option_is_explained(readings, options, message):
    with pytest.raises(UserError, match=message):
        increment(readings, *options)


def test_compressibility_of_two_straight_lines(tmp_path):
    path, plot = tmp_path / "e.csv", tmp_path / "e.svg"
    stresses = [12.5, 25, 50, 100, 200, 400, 800, 1600]
    voids = [1 - (0.04 if p < 100 else 0.4) * math.log10(p / 100) for p in stresses]
    rows = "".join(f"{p},{e:.4f}\n" for p, e in zip(stresses, voids, strict=True))
    path.write_text("stress_kpa,void_ratio\n" + rows, "utf-8")
    found = calc("compressibility", path, "--in-situ-stress-kpa", 50, "--plot", plot)
    assert found["cc"] == pytest.approx(0.4, rel=0.02)
    assert found["preconsolidation_kpa"] == pytest.approx(100, rel=0.2)
    assert found["ocr"] == pytest.approx(2, rel=0.2)
    assert b"<svg" in plot.read_bytes()


def test_the_command_needs_no_lab(readings, tmp_path):
    arguments = ("--height-mm", 20, "--units", "is", "--plot", "curves.png")
    assert "cm²/min" in run("calc", "consolidation", readings, *arguments, cwd=tmp_path).stdout
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")
    assert "no file" in run("calc", "compressibility", tmp_path / "absent.csv", ok=False).stderr
