"""Any option that a message suggests works on the command that gave the message."""

import ast
import re
import shlex
from pathlib import Path

import pytest

import daq
import soildaq
from daq.common.errors import UserError
from daq.tables import advice
from daq.tables.options import TableOptions
from tests.support.table_files import (
    MINUTES,
    as_xlsx,
    commands,
    dials_mm,
    down,
    invoke,
    saved,
    turned,
)

PACKAGE = Path(daq.__file__).parent
SHEET_COMMANDS = ["calc liquid-limit", "calc sieve", "calc compaction", "sheet new", "sheet import"]
READING_COMMANDS = ["calc consolidation", "import"]
MEASURING = [*SHEET_COMMANDS, *READING_COMMANDS, "calc compressibility"]
EVERY = [*MEASURING, "sample import"]
CALCULATING = [each for each in MEASURING if each.startswith("calc")]
# The commands that can give the messages of these modules. The first pattern that fits applies.
GIVEN_BY = {
    "methods/bench/files/*.py": SHEET_COMMANDS,
    "methods/consolidation/files/final_readings.py": ["calc compressibility"],
    "methods/consolidation/files/compressibility.py": ["calc compressibility"],
    "methods/consolidation/files/columns.py": [*READING_COMMANDS, "calc compressibility"],
    "methods/consolidation/files/*.py": READING_COMMANDS,
    "commands/calc_output.py": CALCULATING,
    "operations/consolidation/importing.py": ["import"],
    "operations/sample_imports.py": ["sample import"],
    "tables/samples/*.py": ["sample import"],
    "tables/splitting/parts.py": MEASURING,
    "tables/values/times.py": READING_COMMANDS,
    "tables/**/*.py": EVERY,
}
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*[a-z0-9]")


def flags_of(words):
    command = commands()
    for word in words.split():
        command = command.commands[word]
    return {flag for parameter in command.params for flag in parameter.opts}


def flags_in(path):
    """Those that a module writes out, and those that it names through daq.tables.advice."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    written, options = set(), set()
    for node in nodes:
        match node:
            case ast.Constant(value=str(text)) if node not in docstrings:
                written.update(FLAG.findall(text))
            case ast.Call(func=ast.Name("flag"), args=[ast.Constant(option)]):
                options.add(option)
            case ast.Call(func=ast.Name("suggested")):
                options.update(keyword.arg for keyword in node.keywords)
    assert options <= TableOptions.model_fields.keys(), path
    return written | {advice.flag(option).terminal for option in options}


def test_every_option_in_a_readers_words_exists_on_its_commands():
    given_by = {}
    for pattern, givers in GIVEN_BY.items():
        paths = list(PACKAGE.glob(pattern))
        assert paths, pattern
        given_by = dict.fromkeys(paths, givers) | given_by
    for path, givers in given_by.items():
        named = flags_in(path)
        for command in givers:
            assert named <= flags_of(command), (path, command)


DIALS = dials_mm()
CUP = ([16, 20, 25, 32], [41.94, 40.97, 40, 38.93])
LOADS = ([25, 50, 100, 200], [0.98, 0.97, 0.88, 0.79])
READINGS = [
    down("", MINUTES, DIALS)[1:],
    down("Zeit|Setzung", MINUTES, DIALS),
    turned(down("Zeit|Setzung", MINUTES, DIALS)),
    down("Time (moments)|Dial (ticks)|Stress (stones)", MINUTES, DIALS, [5] * 14),
    down("Time (min)|Dial (div)", MINUTES, [round(500 * each) for each in DIALS]),
    down("Time (min)|Dial 1 (mm)|Dial 2 (mm)", MINUTES, DIALS, DIALS),
    down("Time (min)|Time (min)|Dial (mm)", MINUTES, MINUTES, DIALS),
    "Date,Dial (mm)\n01/02/2026 09:00,1\n01/02/2026 09:10,1.2\n02/02/2026 09:00,1.5",
    "Time,Dial (mm)\n0:00,1\n0:10,1.2\n1:00,1.5",
    "t_s;dial_um\n0;1,100\n60;1,200\n600;1,500",
    as_xlsx(One=down("t_min|dial_mm", MINUTES, DIALS), Two=down("t_min|dial_mm", MINUTES, DIALS)),
]
SHEETS = [
    ("liquid-limit", down("", *CUP)[1:]),
    ("liquid-limit", down("Golpes|Humedad", *CUP)),
    ("liquid-limit", turned(down("Golpes|Humedad", *CUP))),
    ("liquid-limit", down("Blows|w (vol)", *CUP)),
    ("liquid-limit", down("N|Blows|w", CUP[0], *CUP)),
    ("liquid-limit", down("Soil|N|w", ["a b"] * 4 + ['c "d"'] * 4, CUP[0] * 2, CUP[1] * 2)),
    ("water-content", down("w", [0.4, 0.42])),
    ("water-content", down("Tare (oz)|Tin + wet (g)|Tin + dry (g)", [20], [60], [52])),
    ("sieve", down("Sieve (mm)|Passing", [4.75, 2, 0.075], [0.6, 0.4, 0.1])),
    ("sieve", down("Sieve No.|% passing", [4.75, 2, 0.075], [60, 40, 10])),
    ("sieve", down("Tamis|Passant", [4.75, 2, 0.075], [60, 40, 10])),
    ("compaction", down("w|Dry density (slugs)", [10, 12, 14, 16, 18], [1.6, 1.7, 1.8, 1.7, 1.6])),
]
OTHERS = [
    ("calc compressibility", down("Last|Porenzahl", *LOADS)),
    ("calc compressibility", down("Stress (kPa)|Dial", LOADS[0], [0.1, 0.3, 0.9, 1.5])),
    ("sample import", "Carrière,Sol\nNord,argile\nSud,limon"),
    ("sample import", "Pit,Depth (fathoms),Sampled\nTP1,2,01/02/2026"),
]
# What a person would give for an option that a message names with no value.
ANSWERS = {
    "--least-count-mm": "0.002",
    "--sheet": "1",
    "--height-mm": "20",
    "--diameter-mm": "60",
    "--specific-gravity": "2.7",
    "--w1": "100",
    "--w4": "176",
}
# A flag, or a key that is not quoted from the file.
TERMINAL_WORDS = re.compile(r"--[a-z]|(?<![\w'])[a-z]+_[a-z_]+")
SUGGESTION = re.compile(rf'({FLAG.pattern})(?::? ("[^"]*"|[^\s,;]*[^\s,;.](?:,\w+)*))?')


def options_in(message):
    """The options of a message, up to the first alternative."""
    first = re.split(r";? or (?:give )?--|\. If not", message)[0]
    options = []
    for flag, value in SUGGESTION.findall(first):
        options += [flag, ANSWERS.get(flag) or shlex.split(value)[0]]
    return options


def follow_the_advice(command, *arguments):
    """Each refusal must suggest something new, and the last run must succeed."""
    given, refusals = [], []
    while True:
        try:
            invoke(*command.split(), *arguments, *given, "--json")
        except UserError as error:
            message = str(error)
            if not command.startswith("calc"):
                assert not TERMINAL_WORDS.search(error.message.worded_for("page")), message
        else:
            return refusals
        assert message not in refusals, f"{given} did not settle it"
        assert FLAG.findall(message), message
        assert set(FLAG.findall(message)) <= flags_of(command), message
        refusals.append(message)
        given += options_in(message)


def test_following_the_advice_ends_in_a_result(make_bench, tmp_path):
    bench = make_bench(frames=0)
    lab = ("--lab", bench.path)
    for number, table in enumerate(READINGS):
        path = saved(tmp_path, table)
        assert follow_the_advice("import", path, "--height-mm", 20, "--sample", f"S{number}", *lab)
        follow_the_advice("calc consolidation", path, "--height-mm", 20)
    for kind, table in SHEETS:
        path = saved(tmp_path, table)
        assert follow_the_advice("sheet new", kind, "--from", path, "--sample", "S", *lab)
        assert follow_the_advice("sheet import", bench.sheet(kind), path, *lab)
        follow_the_advice(f"calc {kind}", path)
    for command, table in OTHERS:
        more = lab if command == "sample import" else ()
        assert follow_the_advice(command, saved(tmp_path, table), *more)


def test_python_is_advised_in_keywords_and_the_users_own_text_is_left_alone(tmp_path):
    rows = down("Soil|N|w", ["BH1 --top"] * 4 + ["BH2"] * 4, CUP[0] * 2, CUP[1] * 2)
    path = saved(tmp_path, rows)
    first, _ = soildaq.read_table("liquid-limit", path)
    assert any('give columns={"sample": "none"}.' in note for note in first["notes"])
    with pytest.raises(soildaq.Error, match="It has 'BH1 --top', 'BH2'"):
        soildaq.read_table("liquid-limit", path, select="BH3")
