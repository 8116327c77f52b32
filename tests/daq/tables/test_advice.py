"""Any option that a message suggests works on the command that gave the message."""

import ast
import re
import shlex
from pathlib import Path

import pytest

import daq
from daq.common.errors import UserError
from tests.daq.tables.files import (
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
# The commands that can give each module's messages. Every command can give those of the others.
GIVEN_BY = {
    "sheets/from_table.py": SHEET_COMMANDS,
    **{f"sheets/{path.name}": SHEET_COMMANDS for path in PACKAGE.glob("sheets/table_*.py")},
    "tables/blocks.py": READING_COMMANDS,
    "tables/consolidation.py": READING_COMMANDS,
    "tables/oedometer.py": [*READING_COMMANDS, "calc compressibility"],
    "tables/parts.py": MEASURING,
    "tables/times.py": READING_COMMANDS,
    "cli/calc_output.py": [each for each in MEASURING if each.startswith("calc")],
    "consolidation/final_readings.py": ["calc compressibility"],
    "operations/importing.py": ["import"],
    "operations/consignments.py": ["sample import"],
    **{
        f"exchange/{name}.py": ["sample import"]
        for name in ("sample_table", "sample_list", "sample_rows")
    },
}
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*[a-z0-9]")


def flags_of(words):
    command = commands()
    for word in words.split():
        command = command.commands[word]
    return {flag for parameter in command.params for flag in parameter.opts}


@pytest.mark.parametrize(
    "module", sorted({*GIVEN_BY, *(f"tables/{path.name}" for path in PACKAGE.glob("tables/*.py"))})
)
def test_every_option_in_a_readers_words_exists_on_its_commands(module):
    tree = ast.parse((PACKAGE / module).read_text("utf-8"))
    documenting = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    texts = [
        n.value for n in ast.walk(tree) if isinstance(n, ast.Constant) and n not in documenting
    ]
    named = {flag for text in texts if isinstance(text, str) for flag in FLAG.findall(text)}
    for command in GIVEN_BY.get(module, EVERY):
        assert named <= flags_of(command), command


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
SUGGESTION = re.compile(rf'({FLAG.pattern})(?::? ("[^"]*"|[^\s,;]*[^\s,;.](?:,\w+)*))?')


def suggested(message):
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
        else:
            return refusals
        assert message not in refusals, f"{given} did not settle it"
        assert FLAG.findall(message), message
        assert set(FLAG.findall(message)) <= flags_of(command), message
        refusals.append(message)
        given += suggested(message)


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
