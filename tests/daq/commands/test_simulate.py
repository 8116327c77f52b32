import json
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
import serial
import typer
from typer.testing import CliRunner

from daq.commands.simulate import simulate
from daq.common.errors import UserError
from tests.simulators.bench import ask, connect
from tests.support import needs

PROGRAM = "import typer; from daq.commands.simulate import simulate; typer.run(simulate)"


def run(*options, typed=""):
    app = typer.Typer()
    app.command()(simulate)
    arguments = [str(option) for option in options]
    return CliRunner().invoke(app, arguments, input=typed + "quit\n", catch_exceptions=False).stdout


def test_it_writes_a_lab_file_and_prints_the_truth(tmp_path):
    out = tmp_path / "new" / "lab.toml"
    printed = run("--out", out, "--frames", 4, "--soil", "fast-silt")
    lab = tomllib.loads(out.read_text(encoding="utf-8"))
    instruments = lab["instruments"].values()
    assert [i["driver"] for i in instruments] == [
        "digimatic",
        "opto-rs",
        "modbus",
        "digimatic",
        "mt-sics",
        "digimatic",
    ]
    assert lab["cones"]["C1"] == {"gauge": "cone-dial", "penetration": "rises"}
    assert lab["frames"]["F2"] == {"gauge": "dial-2", "compression": "falls", "lever_ratio": 10}
    assert all(i["port"] in printed for i in instruments)
    assert "c_v 25 " in printed


def test_it_replaces_only_its_own_unedited_file(tmp_path):
    out = tmp_path / "lab.toml"
    run("--out", out)
    summary = json.loads(run("--out", out, "--frames", 1, "--json", typed="help\n"))
    assert summary["frames"][0]["port"] in out.read_text(encoding="utf-8")
    for theirs in (out.read_bytes() + b"# mine\n", b"[lab]\n", b"\xff\xfe"):
        out.write_bytes(theirs)
        with pytest.raises(UserError, match="--out"):
            run("--out", out)
        assert out.read_bytes() == theirs


def test_bad_options_name_the_cause(tmp_path):
    with pytest.raises(UserError, match="soft-clay"):
        run("--out", tmp_path / "lab.toml", "--soil", "cheese")
    with pytest.raises(UserError, match="Cannot write"):
        run("--out", tmp_path)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("dance", "There is no command 'dance'"),
        ("load F1", "like this: load F1 50"),
        ("knock F9", "no frame 'F9'"),
        ("load F1 lots", "'lots' is not a stress"),
        ("load F1 nan", "F1 is unchanged"),
        ("put 23.5", "The pan carries 23.5 g"),
        ("put 23.5\nlift", "The pan carries 0 g"),
        ("put lots", "like this: put 23.5"),
        ("put -1", "0 g or more"),
        ("drop", "like this: drop 20"),
        ("drop 20\ndrop 21", "raise it first"),
        ("drop 20\nraise\ndrop 21", "21 mm deep"),
        ("\nKNOCK f2", "F2 was knocked"),
    ],
)
def test_typed_commands_are_answered(tmp_path, typed, said):
    assert said in run("--out", tmp_path / "lab.toml", typed=typed + "\n")


@needs.POSIX.mark
def test_it_obeys_commands_outlives_its_input_and_tidies_up(tmp_path):
    command = [sys.executable, "-c", PROGRAM, "--out", tmp_path / "lab.toml", "--pty", "--json"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:

        def tell(words):
            print(words, file=process.stdin, flush=True)
            return process.stderr.readline()

        def read_mm():
            with connect(line) as port:
                return float(ask(port)[3:])

        try:
            printed = "".join(iter(lambda: process.stdout.readline() or "}\n", "}\n")) + "}"
            line = SimpleNamespace(**json.loads(printed)["frames"][0])
            assert read_mm() == pytest.approx(2, abs=0.003)
            assert tell("load F1 50") == "F1 carries 50 kPa.\n"
            tell("unplug F1")
            with pytest.raises(serial.SerialException):
                read_mm()
            tell("silent F1")
            tell("mend F1")
            process.stdin.close()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.2)
            assert read_mm() > 2.04
        finally:
            process.terminate()
    assert process.returncode == 0
    assert not Path(line.port).parent.exists()
