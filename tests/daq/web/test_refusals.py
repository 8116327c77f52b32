"""Whatever refuses a request, the answer has one shape."""

import json

import pytest

from daq.common.errors import UserError
from daq.operations import accounts
from tests.support.plain_http import call


def test_every_refusal_has_a_code_and_both_wordings(bench, monkeypatch):
    token = bench.token("engineer")
    monkeypatch.setattr(accounts, "list_accounts", lambda lab: 1 / 0)
    for method, path, body, sent_token, status, code in (
        ("POST", "/api/tokens", {}, None, 401, "not_signed_in"),
        ("GET", "/api/nothing", None, token, 404, "no_such_address"),
        ("GET", "/api/password", None, token, 405, "method_not_allowed"),
        ("POST", "/api/tokens", b"{", token, 422, "request_unreadable"),
        ("POST", "/api/tokens", {}, token, 422, "value_missing"),
        ("GET", "/api/tests?last=all", None, token, 422, "value_not_whole"),
        ("GET", "/api/accounts", None, token, 500, "request_failed"),
    ):
        response = call(bench, method, path, body, sent_token)
        refusal = json.loads(response.text)
        assert (response.status, refusal["code"]) == (status, code)
        assert refusal.keys() == {"detail", "code", "values", "message", "text"}


def test_a_command_keeps_the_code_and_the_values(bench):
    with pytest.raises(UserError, match=r"^account is missing\.$") as caught:
        bench.client.post("tokens")
    message = caught.value.message
    assert (message.code, message.values) == ("value_missing", {"field": "account"})
    assert message.worded_for("page") == "Account is missing."
