"""Editing the lab file leaves everything else in it as it was."""

import codecs
import os
import stat
import tomllib
from importlib.resources import files

import pytest

from daq.common.errors import UserError
from daq.settings.lab_file import LabFile
from tests.support import needs

TEXT = """\
# Our laboratory
[lab]
name = "Old"   # as on the door

# The gauges
[instruments.dial-1]  # by the window
driver = "digimatic"
port = "COM4"
unit = "mm"
# channel = 1

# The frames
[frames.F1]
gauge = "dial-1"
compression = "rises"
# lever_ratio = 10

# The end
"""
GAUGE = {"driver": "digimatic", "port": "COM5", "unit": "mm"}
GAUGE_LINES = 'driver = "digimatic"\nport = "COM5"\nunit = "mm"\n'


@pytest.fixture
def path(tmp_path):
    (tmp_path / "lab.toml").write_bytes(TEXT.encode())
    return tmp_path / "lab.toml"


def edit(path, change, renamed=None):
    file = LabFile.read(path)
    document = file.document()
    change(document)
    return file.edited(document, renamed)


def text_after(path, change, renamed=None):
    edit(path, change, renamed).write()
    return path.read_bytes().decode()


def name_it(document):
    document["lab"]["name"] = "मृदा"


def rename_gauge(document):
    document["instruments"]["big dial"] = document["instruments"].pop("dial-1")
    document["frames"]["F1"]["gauge"] = "big dial"


def test_a_changed_value_keeps_its_comment(path):
    assert text_after(path, name_it) == TEXT.replace('"Old"', '"मृदा"')


def test_a_new_key_goes_above_the_comments_of_the_next_table(path):
    after = text_after(path, lambda document: document["lab"].update(units="is"))
    assert after == TEXT.replace("door\n", 'door\nunits = "is"\n')


def test_a_new_table_goes_beside_its_kind(path):
    after = text_after(path, lambda document: document["instruments"].update(b=GAUGE))
    assert after == TEXT.replace(
        "# channel = 1\n", f"# channel = 1\n\n[instruments.b]\n{GAUGE_LINES}"
    )


def test_a_removed_table_leaves_the_comments_of_others(path):
    after = text_after(path, lambda document: document.pop("frames"))
    assert after == TEXT[: TEXT.index("[frames.F1]")] + "# The end\n"


def test_a_renamed_table_keeps_its_place_and_comments(path):
    after = text_after(path, rename_gauge, {("instruments", "dial-1"): "big dial"})
    assert after == TEXT.replace(".dial-1]", '."big dial"]').replace('"dial-1"', '"big dial"')


@pytest.mark.parametrize(
    ("mark", "encoding", "ending"),
    [
        (b"", "utf-8", "\r\n"),
        (codecs.BOM_UTF8, "utf-8", "\n"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "\r\n"),
    ],
)
def test_encoding_and_line_endings_are_kept(path, mark, encoding, ending):
    def encoded(text):
        return mark + f"# from another editor\n{text.replace(chr(10), ending)}".encode(encoding)

    path.write_bytes(encoded(TEXT))
    edit(path, name_it).write()
    assert path.read_bytes() == encoded(TEXT.replace("Old", "मृदा"))


LAYOUTS = {
    "empty": "",
    "template": files("daq.settings").joinpath("template.toml").read_text("utf-8"),
    "no last line ending": '[lab]\nname = "x" # end',
    "dotted": 'lab.name = "x"\ninstruments.a.driver = "sbi"\ninstruments.a.port = "COM1"\n',
    "inline": 'lab = {name = "x"}\ninstruments = {a = {driver = "sbi", port = "COM1"}}\n',
    "inline under a heading": '[instruments]\na = {driver = "sbi", port = "COM1"}\n\n[lab]\n',
    "out of order": '[instruments.a]\ndriver = "digimatic"\nport = "COM1"\nunit = "mm"\n'
    '[lab]\n[instruments.c]\ndriver = "sbi"\nport = "COM2"\n[backup]\n'
    '[instruments.a.calibration]\nunit = "mm"\nslope = 2\n[alerts.to]\nx = "json://localhost"\n',
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=list(LAYOUTS))
def test_any_layout_can_be_edited(path, text):
    path.write_bytes(text.encode())
    document = tomllib.loads(text)

    def save(renamed=None):
        LabFile.read(path).edited(document, renamed).write()
        assert tomllib.loads(path.read_text("utf-8")) == document

    document.setdefault("lab", {})["units"] = "is"
    calibrated = {**GAUGE, "calibration": {"unit": "mm", "slope": 2.5}}
    document.setdefault("instruments", {})["b"] = calibrated
    document.setdefault("alerts", {}).setdefault("to", {})["office"] = "json://localhost/a"
    save()
    document["alerts"]["grace_s"] = 5
    document["frames"] = {"F2": {"gauge": "b", "compression": "falls", "weights_kg": [1, 0.5]}}
    save()
    first = next(iter(document["instruments"]))
    document["instruments"]["new.one"] = document["instruments"].pop(first)
    del document["frames"]
    save({("instruments", first): "new.one"})
    document["instruments"]["new.one"]["description"] = 'a "b" \\ c'
    save()
    del document["instruments"]["new.one"], document["alerts"]["to"]
    if not document["instruments"]:
        del document["instruments"]
    save()


def test_a_mistake_anywhere_stops_the_change_and_is_worded_with_labels(path):
    with pytest.raises(UserError) as refusal:
        edit(path, lambda document: document["frames"]["F1"].update(lever_ratio=0, cap_kg=-1))
    assert refusal.value.message.worded_for("page") == (
        "Frame F1: Lever ratio must be greater than 0.\n"
        "Frame F1: Loading cap (kg) must be at least 0."
    )
    assert "frames.F1.lever_ratio" in str(refusal.value)


def test_a_file_that_was_saved_meanwhile_is_not_overwritten(path):
    checked = edit(path, name_it)
    path.write_bytes(b"# mine\n" + TEXT.encode())
    with pytest.raises(UserError) as refusal:
        checked.write()
    assert refusal.value.message.code == "settings_changed_meanwhile"
    assert path.read_bytes() == b"# mine\n" + TEXT.encode()
    assert list(path.parent.iterdir()) == [path]


def test_a_full_disk_leaves_the_file_whole(path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(UserError, match="No space left"):
        edit(path, name_it).write()
    assert path.read_bytes() == TEXT.encode()
    assert list(path.parent.iterdir()) == [path]


@needs.POSIX.mark
def test_permissions_and_a_link_are_kept(path):
    path.chmod(0o640)
    link = path.with_name("link.toml")
    link.symlink_to(path)
    edit(link, name_it).write()
    assert link.is_symlink()
    assert "मृदा" in path.read_text("utf-8")
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
