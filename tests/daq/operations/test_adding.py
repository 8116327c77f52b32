"""Adding something never replaces what is there."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from daq.common.errors import UserError
from daq.queries.accounts import password_matches
from daq.store.accounts import AccountEntry
from daq.store.connect import reading
from tests.support.bench import PASSWORD
from tests.support.commands import run


def add(bench, name, role="viewer", password="another password"):
    return bench.client.post("accounts", name=name, role=role, password=password, only_new=True)


def change(bench, name, **body):
    return bench.client.post("accounts", "change", name=name, **body)


def versions(bench, code):
    with reading(bench.settings.database) as store:
        return store.versions(AccountEntry.kind, code)


def roles(bench):
    return {each["name"]: each["role"] for each in bench.client.get("accounts")["accounts"]}


def test_name_in_use_is_refused_however_it_is_typed(bench):
    add(bench, "José Rao", "engineer", PASSWORD)
    for name in ("José Rao", " JOSÉ rao ", "José  Rao", "JoséRao", "Jose\u0301\u00a0Rao\u200b"):
        with pytest.raises(UserError, match="already an account called José Rao"):
            add(bench, name)
    (account,) = versions(bench, "josé rao")
    assert password_matches(PASSWORD, account.data["password"])
    assert roles(bench) == {"José Rao": "engineer"}


def test_of_two_who_add_one_name_at_once_only_one_succeeds(bench):
    with ThreadPoolExecutor() as pool:
        tries = [pool.submit(add, bench, "Asha", role) for role in ("viewer", "engineer")]
    assert sorted(each.exception() is None for each in tries) == [False, True]
    assert len(versions(bench, "asha")) == 1


def test_set_command_still_changes_an_account_and_says_if_a_new_one_is_like_it(bench):
    add(bench, "Asha Rao")
    run("user", "set", "asha rao", "--role", "engineer", "--lab", bench.path)
    done = run("user", "set", "AshaRao", "--role", "viewer", "--lab", bench.path, input=PASSWORD)
    assert "Asha Rao" in done.stderr
    assert roles(bench) == {"Asha Rao": "engineer", "AshaRao": "viewer"}


def test_change_needs_the_account_keeps_the_reason_and_leaves_an_engineer(bench):
    add(bench, "Asha", "engineer")
    with pytest.raises(UserError, match="no account Usha"):
        change(bench, "Usha", role="viewer", password=PASSWORD)
    for body in ({"role": "technician"}, {"disabled": True}):
        with pytest.raises(UserError, match="only engineer"):
            change(bench, "Asha", **body)
    add(bench, "Ravi", "engineer")
    answer = change(bench, "Asha", role="viewer", why="Moved to the site office")
    assert "from engineer to viewer" in answer["message"]
    assert versions(bench, "asha")[-1].why == "Moved to the site office"


def test_second_token_with_one_label_leaves_the_first(bench):
    add(bench, "Asha")
    made = [bench.client.post("tokens", account="Asha", label="Wall")["id"] for _ in range(2)]
    assert {each["id"] for each in bench.client.get("accounts")["tokens"]} == set(made)


def test_certificate_is_not_recorded_over_itself(bench):
    def record(**body):
        given = {"certificate": "C-12", "date": "2024-01-10", "calibrated_by": "NPL"} | body
        return bench.client.post("calibrations", "instrument", "dial-1", "certificate", **given)

    def history():
        return bench.client.get("calibrations", "instrument", "dial-1")["history"]

    record(only_new=True)
    with pytest.raises(UserError, match="C-12 is already recorded"):
        record(certificate="c-12", due="2099-01-01", only_new=True)
    (first,) = history()
    assert "only_new" not in first
    assert "already recorded" in record()["warnings"][0]
    for each in history():
        bench.client.post(
            "calibrations", "instrument", "dial-1", "withdraw", id=each["id"], why="Date"
        )
    record(only_new=True)
    assert len(history()) == 3


def test_two_people_cannot_begin_the_same_row(bench):
    test = bench.sheet("liquid-limit")

    def begin(key, text):
        return bench.client.post("sheets", test, "box", row=1, key=key, text=text, begins_row=True)

    assert begin("blows", "25")["question"] is None
    assert begin("tin", "7")["question"]["doubts"] == ["row_begun"]
    assert "tin" not in bench.shown(test)["rows"][0]
