import pytest

from tests.daq.commands import run, run_json


def test_demo_recovers_the_simulated_soils(tmp_path):
    demo = run_json("demo", "--no-serve", "--out", tmp_path)
    assert {each["instrument"] for each in demo["comparisons"]} >= {
        "digimatic",
        "opto-rs",
        "modbus",
    }
    for each in demo["comparisons"]:
        true = each["true"]
        assert each["measured"] == (true if isinstance(true, str) else pytest.approx(true, rel=0.1))
    readings = run_json("readings", "T2", "--lab", tmp_path / "lab.toml")["readings"]
    assert len(readings) == 10 * 44
    assert "missed" not in {each["status"] for each in readings}
    assert any((tmp_path / "reports").iterdir())


def test_demo_leaves_a_real_laboratory_alone(tmp_path):
    (tmp_path / "lab.toml").write_text("[lab]\n")
    assert "another laboratory" in run("demo", "--out", tmp_path, ok=False).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["lab.toml"]
