"""Messages, and the rules that every message in the source keeps."""

import ast
import pickle
import re
import string
from collections import defaultdict
from pathlib import Path

import pytest

import daq
from daq.common.errors import NotFoundError
from daq.common.messages import Message, Term, joined

_PACKAGE = Path(daq.__file__).parent
_TERMINAL_WORDS = re.compile(r"`|(?<![\w-])--[a-z]|\b[a-z]+_[a-z_]{2,}\b")


def no_reason(sample):
    return Message(
        "no_reason",
        "{sample} needs {reason}.",
        terminal="See `soildaq history {sample}`.",
        page="See its history.",
        sample=sample,
        reason=Term("--why", "a reason"),
    )


def test_each_audience_has_its_wording_and_a_users_text_is_left_alone():
    assert no_reason("BH1--top {x}").json() == {
        "code": "no_reason",
        "values": {"sample": "BH1--top {x}", "reason": "--why"},
        "message": "BH1--top {x} needs --why. See `soildaq history BH1--top {x}`.",
        "text": "BH1--top {x} needs a reason. See its history.",
    }


def test_messages_nest_join_and_cross_between_processes():
    outer = Message("row", "Row {rows}: {why}", rows=[1, 2], why=no_reason("S1"))
    error = NotFoundError(joined(outer, None, Message("sorry", "Nothing was stored.")))
    error = pickle.loads(pickle.dumps(error))
    assert (type(error), error.message.code) == (NotFoundError, "row")
    expected = "Row 1, 2: S1 needs a reason. See its history. Nothing was stored."
    assert error.message.worded_for("page") == expected


@pytest.fixture(scope="module")
def declared():
    """Each call of Message in the source, with its place."""
    return [
        (f"{path.relative_to(_PACKAGE)}:{node.lineno}", node)
        for path in sorted(_PACKAGE.rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Message"
        if node.args  # an alert has a class of that name too
    ]


def sentences(call, *advice):
    return [call.args[1], *(each.value for each in call.keywords if each.arg in advice)]


def test_codes_and_sentences_are_written_out(declared):
    assert len(declared) > 300
    assert [
        place
        for place, call in declared
        for part in (call.args[0], *sentences(call, "terminal", "page"))
        if not isinstance(part, ast.Constant)
    ] == []


def written_out(call, *advice):
    return " ".join(p.value for p in sentences(call, *advice) if isinstance(p, ast.Constant))


def test_every_placeholder_has_its_value(declared):
    lacking = []
    for place, call in declared:
        fields = string.Formatter().parse(written_out(call, "terminal", "page"))
        named = {name for _, name, _, _ in fields if name is not None}
        if missing := named - {each.arg for each in call.keywords}:
            lacking.append((place, missing))
    assert lacking == []


def test_a_code_has_one_meaning(declared):
    """A kind of attention item may be worded in several ways, but all in one file."""
    texts, files = defaultdict(set), defaultdict(set)
    for place, call in declared:
        code = ast.unparse(call.args[0])
        texts[code].add(ast.unparse(call.args[1]))
        files[code].add(place.partition(":")[0])
    assert {code: at for code, at in files.items() if len(at) > 1 and len(texts[code]) > 1} == {}


def test_no_command_flag_or_key_is_in_a_pages_wording(declared):
    """Only a terminal shows the messages of the commands, and those about the lab file."""
    assert [
        (place, found)
        for place, call in declared
        if not place.startswith(("commands", "settings"))
        if (found := _TERMINAL_WORDS.findall(re.sub(r"\{.*?\}", "", written_out(call, "page"))))
    ] == []
