import math

import pytest

from daq.common.errors import UserError
from daq.settings.lab import load_settings
from daq.tables.headings import units
from daq.tables.samples.ags_groups import read_groups
from drivers.instrument import DRIVERS
from tests.trials.fuzz_targets import Target, targets
from tests.trials.fuzzing import Outcome, fuzz

_PATTERN = '[instruments.x]\ndriver = "pattern"\nport = "COM1"\nmode = "stream"\npattern = '


@pytest.fixture(scope="module")
def readers(tmp_path_factory):
    return {target.name: target for target in targets(tmp_path_factory.mktemp("fuzz"))}


def test_damaged_input_is_read_or_refused(readers):
    outcome = Outcome()
    for target in readers.values():
        target.read(target.sample)
    fuzz(list(readers.values()), 1, 0, outcome, slow_s=math.inf)
    assert outcome.findings == {}
    assert set(outcome.tried) == {"frame", "csv", "xlsx", "ags", "lab"}
    assert outcome.refused > 25


def test_every_text_driver_and_preset_that_has_its_own_format_is_fuzzed(readers):
    fuzzed = {word for name in readers if name.startswith("frame") for word in name.split()}
    wanted = {*DRIVERS, *DRIVERS["digimatic"].presets, *DRIVERS["pattern"].presets}
    assert wanted - fuzzed == {"modbus", "modbus-output", "01a"}  # as rtu, tcp and the default


def test_the_fuzzer_finds_a_careless_reader():
    outcome = Outcome()
    fuzz([Target("careless", b"12.5", float, 20)], 1, 0, outcome, slow_s=math.inf)
    assert [key.split(" at ")[0] for key in outcome.findings] == ["careless: ValueError"]


def test_a_modbus_frame_with_any_one_bit_wrong_is_no_reading(readers):
    target = readers["frame rtu int32"]
    number, size = int.from_bytes(target.sample), len(target.sample)
    for bit in range(8 * size):
        target.read((number ^ 1 << bit).to_bytes(size))  # it asserts this


@pytest.mark.parametrize("blank", ["\x1d", "\f", "\u00a0", '"\u2028",'])
def test_an_ags_line_of_odd_spaces_is_blank(blank):
    text = f'"GROUP","LOCA"\n"HEADING","LOCA_ID"\n{blank}\n"DATA","BH1"\n'
    assert read_groups(text, "a.ags", ["LOCA"])["LOCA"].rows == {4: {"LOCA_ID": "BH1"}}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a = " + "9" * 5000, "a number too long"),
        ("a = " + "[" * 5000, "brackets too deep"),
        ('[lab]\ndatabase = "a\\u0000"', "lab.database must not hold control characters"),
        (_PATTERN + "'a{99999999999}'", "x.pattern: this is not a regular expression"),
        (_PATTERN + f"'{'(' * 5000}'", "x.pattern: this is not a regular expression"),
    ],
    ids=["digits", "nesting", "null", "repeat", "groups"],
)
def test_an_absurd_lab_file_is_refused(tmp_path, text, said):
    (tmp_path / "lab.toml").write_text(text, encoding="utf-8")
    with pytest.raises(UserError, match=said):
        load_settings(tmp_path / "lab.toml")


def test_a_long_title_does_not_have_each_unit_worked_out_again(readers, monkeypatch):
    folded, fold = [], units.fold
    monkeypatch.setattr(units, "fold", lambda text: folded.append(text) or fold(text))
    target = readers["csv compaction"]
    table = target.read(b"Tested in the north laboratory\n" * 50 + target.sample)
    assert len(table.rows) == 4
    assert len(folded) < 1000
