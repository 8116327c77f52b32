"""A program written against any release keeps working. Never edit a frozen list."""

import json
import lzma

import pytest

from tests.releases.interface import HERE, breaks, described

RELEASES = ["0.1.0"]


def frozen(release):
    return json.loads(lzma.decompress((HERE / f"{release}.interface.json.xz").read_bytes()))


def test_all_that_was_released_is_still_there(tmp_path):
    now = described(tmp_path)
    for release in RELEASES:
        assert breaks(frozen(release), now) == []


@pytest.mark.parametrize(
    ("name", "about"),
    [
        ("command soildaq load > --now", None),
        ("command soildaq load > --stress-kpa", {"accepts": ["float"], "required": True}),
        ("command soildaq load > --weights", {"required": True}),
        ("route POST /api/tests/{test}/load > body > when", {"accepts": ["=weight", "=now"]}),
        ("route POST /api/tests/{test}/load gives armed", None),
        ("lab file frames > cap_kg", {"accepts": ["number"], "default": 0, "maximum": 10}),
        ("lab file instruments (modbus) > register", None),
        ("python increment > dial_mm", {"position": 0, "required": True}),
        ("json of soildaq results T1: .cc", {"gives": ["str"]}),
        ("json of /api/status: .frames[].next_load.hanger_kg", None),
    ],
)
def test_a_break_is_noticed(name, about):
    released = frozen("0.1.0")
    changed = {key: each for key, each in (released | {name: about}).items() if each is not None}
    found = breaks(released, changed)
    assert found
    assert all(each.startswith(name) for each in found)
