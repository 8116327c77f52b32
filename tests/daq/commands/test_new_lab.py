"""`soildaq serve` where there is no laboratory, and who may claim the one that it makes."""

import json
import socket
import sqlite3
from contextlib import ExitStack, closing, contextmanager, suppress
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from daq.common.errors import UserError
from daq.daemon.new_lab import refuse_if_a_lab_was_here
from daq.settings.lab import load_settings
from tests.docs.terminal import run
from tests.support.new_lab import serving_unclaimed
from tests.support.plain_http import call

FIRST = {"lab_name": 'Soils "A" \\ प्रयोगशाला', "name": "Engineer", "password": "long enough"}


def ask(started, method, path, body=None, **headers):
    return call(SimpleNamespace(daemon=started), method, path, body, **headers)


def claim(started, headers=None, **changes):
    body = FIRST | {"secret": started.secret} | changes
    response = ask(started, "POST", "/api/claim", body, **headers or {})
    return response.status, json.loads(response.text).get("code")


@contextmanager
def taken(port):
    with ExitStack() as held:
        with suppress(OSError):  # it is taken already
            held.enter_context(socket.create_server(("127.0.0.1", port)))
        yield


def test_only_the_newest_address_claims_it_only_from_this_computer_and_only_once(tmp_path):
    usb = tmp_path / "usb"
    with taken(8720), serving_unclaimed(tmp_path, usb) as before:
        assert not before.url.endswith(":8720")
        assert f"this laboratory is at {before.url}\n" in before.printed
    settings = load_settings(tmp_path / "lab.toml")
    assert settings.backup_folder == tmp_path / "backups"

    with taken(urlsplit(before.url).port), serving_unclaimed(tmp_path, usb) as started:
        assert started.url != before.url
        for secret in (before.secret, "", started.secret[:-1], "é"):
            assert claim(started, secret=secret) == (403, "claim_address_wrong")
        for header in ("X_Forwarded_For", "Forwarded", "X_Real_IP", "Via"):
            assert claim(started, {header: "192.0.2.7"}) == (403, "claim_from_elsewhere")
        assert claim(started, {"Origin": "http://other.example"}) == (403, "from_another_site")
        assert claim(started, password="short") == (400, "password_too_short")
        assert claim(started, name="soildaq") == (400, "account_name_reserved")
        assert claim(started, lab_name=" ")[0] == 422
        assert started.secret not in ask(started, "GET", "/welcome").text

        assert claim(started) == (200, None)
        assert claim(started, name="Second") == (401, "not_signed_in")
        used = ask(started, "GET", "/welcome", Accept="text/html")
        assert used.getheader("Location") == "/login?next=/welcome"
    assert load_settings(settings.path).lab.name == FIRST["lab_name"]
    assert "Serving" in (tmp_path / "lab.db.log").read_text("utf-8")
    for path in filter(lambda each: each.is_file(), tmp_path.rglob("*")):
        assert started.secret.encode() not in path.read_bytes(), path


def test_a_mistyped_path_makes_no_laboratory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "Check the path in --lab" in refusal("--lab", "lba.toml")
    monkeypatch.setenv("SOILDAQ_LAB", "lab.toml")
    assert "Check the path in SOILDAQ_LAB" in refusal()
    assert list(tmp_path.iterdir()) == []

    monkeypatch.delenv("SOILDAQ_LAB")
    (tmp_path / "lab.db").touch()
    assert "lab.db seems to belong to a laboratory" in refusal()
    assert not (tmp_path / "lab.toml").exists()


def test_a_lost_lab_file_is_not_replaced_and_its_copy_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SOILDAQ_LAB", raising=False)
    (tmp_path / "lab.toml.last-good").write_text("[lab]\n")
    assert "Copy lab.toml.last-good to lab.toml" in refusal()


def refusal(*arguments):
    with pytest.raises(UserError) as refused:
        run(["serve", *arguments])
    return str(refused.value)


@pytest.mark.parametrize(
    "name", ["lab.db-wal", "lab.toml.txt", "site.db.key", "backups/a.db", "site.toml", "site.db"]
)
def test_what_is_left_of_a_laboratory_is_noticed(tmp_path, name):
    (tmp_path / "Thumbs.db").write_bytes(b"\xd0\xcf\x11\xe0")
    (tmp_path / "pyproject.toml").write_text("[project]\n")
    (tmp_path / "backups").mkdir()
    refuse_if_a_lab_was_here(tmp_path / "lab.toml")
    if name == "site.db":
        with closing(sqlite3.connect(tmp_path / name)) as database:
            database.execute("CREATE TABLE tests (id)")
    else:
        (tmp_path / name).write_text("[instruments.dial-1]\n")
    with pytest.raises(UserError, match="seems to belong to a laboratory"):
        refuse_if_a_lab_was_here(tmp_path / "lab.toml")
