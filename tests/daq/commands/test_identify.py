"""`soildaq identify`, driven as another program would drive it."""

import json
import subprocess
import tomllib
from functools import partial
from typing import get_args

import pytest

from daq.commands.app import app
from daq.common.errors import UserError
from daq.operations.identifying_messages import step_message
from drivers import parse_instrument, read_once
from drivers.identify import conversation, person
from simulators import Line
from tests.docs.terminal import run
from tests.drivers.identifying import MODELS, QUICK, Keyboard, Rig
from tests.support.commands import SOILDAQ


@pytest.fixture
def quick(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(conversation, "identify", partial(conversation.identify, waits=QUICK))


def test_a_program_answers_each_question_and_gets_a_whole_table(tmp_path):
    rig = Rig(MODELS["dini-argeo"], settle_s=0.5)
    keyboard = Keyboard(rig, 12.34, 2500.5, 777.01, 90.12)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with Line(rig.device) as line:
        command = [*SOILDAQ, "identify", line.port, "--kind", "balance", "--json"]
        with subprocess.Popen(
            [*command, "--lab", tmp_path / "none"], text=True, **pipes
        ) as process:
            for said in process.stderr:
                if said.endswith("display show?\n"):
                    process.stdin.write(keyboard.readline())
                    process.stdin.flush()
            answer = json.load(process.stdout)
        assert process.returncode == 0
        assert read_once(parse_instrument("scale", answer["instrument"])).reading.value == 777.01
    assert answer["check"] == {
        "typed": "777.01 g",
        "shown": 777.01,
        "read": 777.01,
        "unit": "g",
        "raw": "ST,GS,  777.01, g\r\n",
    }


def test_a_person_gets_a_table_to_paste_and_the_transcript_they_asked_for(quick, tmp_path, capsys):
    rig = Rig(MODELS["digimatic-inch"])
    with Line(rig.device) as line, pytest.MonkeyPatch.context() as patch:
        patch.setattr("sys.stdin", Keyboard(rig, 1.27, 12.7, 5.08))
        words = ["identify", line.port, "--kind", "gauge", "--transcript", "dial.json"]
        app(words, standalone_mode=False)
    printed = capsys.readouterr().out
    table = tomllib.loads(printed.split("\n\n")[1])["instruments"]["new-gauge"]
    assert (table["driver"], table["unit"], table["decimals"]) == ("digimatic", "in", 5)
    assert json.loads((tmp_path / "dial.json").read_text())["instrument"] == table


def test_its_check_is_stored_under_a_new_name_or_it_says_how(quick, make_bench, capsys):
    bench, rig = make_bench(), Rig(MODELS["digimatic"])
    words = ["identify", bench.attach(Line(rig.device)).port, "--kind", "gauge", "--json"]

    def identify(*more):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("sys.stdin", Keyboard(rig, 1.27, 12.7, 5.08))
            app([*words, "--lab", str(bench.path), *more], standalone_mode=False)
        return capsys.readouterr()

    with pytest.raises(UserError, match="named Dial-1 already"):
        identify("--name", "Dial-1")
    assert "run `soildaq check-display NAME`" in identify().err
    table = json.loads(identify("--name", "big", "--by", "Engineer").out)["instrument"]
    bench.client.post("settings", "instruments", name="big", values=table)
    shown = bench.client.get("display-checks", "big")
    assert (shown["state"], shown["check"]["who"]) == ("agrees", "Engineer")


def test_the_end_of_input_is_a_failure_that_leaves_a_transcript(quick, tmp_path):
    rig = Rig(MODELS["shimadzu"])
    with Line(rig.device) as line, pytest.raises(UserError) as raised:
        run(["identify", line.port, "--kind", "balance", "--json"], Keyboard(rig, 12.34))
    (saved,) = tmp_path.glob("identify-*.json")
    assert raised.value.message.code == "identify_no_answers"
    assert saved.name in str(raised.value)


@pytest.mark.parametrize("kind", get_args(person.Kind))
def test_every_step_has_its_own_words_and_only_questions_ask(kind):
    families = person.Progress, person.Instruction, person.Remark, person.Question, person.Failure
    values = dict.fromkeys(
        ("port", "number", "total", "unit", "why", "make", "makes", "heard"), "x"
    )
    for family in families:
        for code in get_args(family):
            message = step_message(person.Step(code, values), kind)
            assert message.code == f"identify_{code}"
            assert str(message).endswith("display show?") == (family is person.Question)
