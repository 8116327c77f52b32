from pathlib import Path

import pytest

from daq.common.errors import UserError
from daq.settings.lab import load_settings
from daq.settings.procedures import Procedure, built_in_procedures

LAB = """
[lab]
name = "मृदा प्रयोगशाला"
database = "data/lab.db"
listen = "127.0.0.1:8720"

[instruments.dial-1]
driver = "digimatic"
port = "socket://127.0.0.1:5001"
unit = "mm"

[frames.F1]
gauge = "dial-1"
compression = "rises"
"""


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "lab.toml").write_text(text, encoding=encoding)
    return load_settings(tmp_path / "lab.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_lab_file_as_notepad_saves_it(tmp_path, encoding):
    settings = load(tmp_path, LAB, encoding)
    assert settings.lab.name == "मृदा प्रयोगशाला"
    assert settings.database == (tmp_path / "data" / "lab.db").resolve()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[frames.F1]", "[frame.F1]", "frame is not a known section; did you mean frames"),
        ("[frames.F1]", "[frames]", r"frames\.gauge must be a table"),
        ("[frames.F1]", "[frames.T1]", r"frames\.T1 is named like a test"),
        ("compression =", "compresion =", r"frames\.F1\.compresion .* did you mean compression"),
        ('"rises"', '"up"', r"frames\.F1\.compression should be 'rises' or 'falls'"),
        ('gauge = "dial-1"', 'gauge = "dial1"', r"frames\.F1\.gauge .* did you mean dial-1"),
        ('"rises"', '"rises"\nlever_ratio = -1', r"frames\.F1\.lever_ratio should be greater"),
        ('"rises"', '"rises"\nweights_kg = [1, "x"]', r"frames\.F1\.weights_kg\[2\]"),
        ('"digimatic"', '"mitutoyo"', r"instruments\.dial-1\.driver"),
        ('unit = "mm"', "", r"instruments\.dial-1\.unit"),
        (":8720", "", r"lab\.listen must be an address"),
        ('"rises"', "rises", "line 14"),
        ("[lab]", '[lab]\nprocedure = "standrad"', r"lab\.procedure .* did you mean standard"),
        (
            "[lab]",
            "[procedures.p]\ntimes_min = [1]\n[lab]",
            r"procedures\.p: Give the stresses in one unit",
        ),
        (
            "[lab]",
            "[procedures.p]\nstresses_kpa = [5]\ntimes_min = [0, 2, 1]\n[lab]",
            r"procedures\.p\.times_min must increase",
        ),
        (
            "[lab]",
            '[frames.F0]\ngauge = "dial-1"\ncompression = "falls"\n[lab]',
            r"frames\.F1\.gauge is already the gauge of F0",
        ),
    ],
)
def test_mistake_is_named_by_its_key(tmp_path, old, new, message):
    with pytest.raises(UserError, match=message):
        load(tmp_path, LAB.replace(old, new))


def test_standard_procedure_follows_the_standard():
    procedure = built_in_procedures()["standard"]
    stages = procedure.stages(procedure.in_kpa())
    stresses = [stage.stress_kpa / 98.0665 for stage in stages]
    assert stresses == pytest.approx([0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 0.8, 0.2, 0.05])
    assert [stage.seating for stage in stages] == [True] + [False] * 9
    printed = (0, 0.25, 1, 2.25, 4, 6.25, 9, 12.25, 16, 20.25, 25, 36, 49, 64, 81, 100, 121, 144)
    assert stages[1].times_min[:23] == (*printed, 169, 196, 225, 256, 289)
    assert stages[1].times_min[-2:] == (1369, 1440)
    log_time = built_in_procedures()["standard-log-time"].times_min
    assert log_time == (0, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440)


def test_unloading_may_be_hurried_except_for_the_last_stage():
    procedure = Procedure(stresses_kpa=[5, 200, 50, 100, 5], unloading_times_min=[1, 60])
    stages = procedure.stages(procedure.in_kpa())
    assert [stage.duration_min for stage in stages] == [1440, 1440, 60, 1440, 1440]
    assert stages[2].times_min == (0, 1, 60)


def test_example_lab_file_is_valid():
    settings = load_settings(Path(__file__).parents[3] / "config" / "lab.toml")
    assert len(settings.frames) == 4
