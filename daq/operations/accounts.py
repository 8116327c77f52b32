"""Accounts, API tokens and sessions."""

import secrets
from typing import Annotated, Any

from pydantic import Field, StringConstraints

from daq.accounts import ACCOUNT, SESSION, TOKEN, Person, Role, account_code, digest
from daq.acquisition.lab import Lab
from daq.errors import NotFoundError, UserError
from daq.operations.outcome import Answer
from daq.store.rows import SOILDAQ, Registration
from daq.validation import Checked, Label

Password = Annotated[str, StringConstraints(strip_whitespace=False, max_length=500)]
_SHORTEST_PASSWORD = 8
_ID_LENGTH = 8


class Account(Checked):
    name: Label
    role: Role | None = None
    password: Password | None = None
    disabled: bool | None = None


class NewToken(Checked):
    account: Label
    label: Label = Field(default="API", description="What it is for.")
    role: Role | None = Field(default=None, description="To give it less than the account may do.")


class TokenAnswer(Answer):
    id: str
    token: str


def require_strong(password: str) -> None:
    if len(password) < _SHORTEST_PASSWORD:
        raise UserError(f"A password needs at least {_SHORTEST_PASSWORD} characters.")


def set_account(lab: Lab, request: Account, hashed: str | None, who: str) -> Answer:
    """The password is hashed beforehand: that is too slow for the engine's thread."""
    code = account_code(request.name)
    old = lab.store.registered(ACCOUNT, code)
    if old is None and (request.role is None or hashed is None):
        raise UserError(
            f"There is no account {request.name}. A new one needs a role and a password."
        )
    if code == SOILDAQ:
        raise UserError(f"The name {SOILDAQ} marks what no person did. Choose another.")
    new: dict[str, Any] = {"name": request.name, "disabled": False, "serial": 0}
    data = dict(old.data) if old else new
    data |= request.model_dump(include={"role", "disabled"}, exclude_none=True)
    if hashed or request.disabled:  # either ends the account's sessions
        data |= {"password": hashed or data["password"], "serial": data["serial"] + 1}
    lab.journal.register(ACCOUNT, code, data, who=who)
    state = "is disabled" if data["disabled"] else f"can sign in as {data['role']}"
    return Answer(message=f"{data['name']} {state}.")


def list_accounts(lab: Lab) -> dict[str, Any]:
    accounts = {each.code: each.data for each in lab.store.register(ACCOUNT)}
    return {
        "accounts": [
            {key: data[key] for key in ("name", "role", "disabled")}
            for _, data in sorted(accounts.items())
        ],
        "tokens": [
            {
                "id": token.code[:_ID_LENGTH],
                "account": accounts[token.data["account"]]["name"],
                "label": token.data["label"],
                "role": token.data["role"],
                "made_utc": token.utc,
            }
            for token in lab.store.register(TOKEN)
            if not token.data["ended"]
        ],
    }


def add_token(lab: Lab, request: NewToken, who: str) -> TokenAnswer:
    account = lab.store.registered(ACCOUNT, account_code(request.account))
    if account is None:
        raise NotFoundError(f"There is no account {request.account}.")
    token = secrets.token_urlsafe(32)
    data = {"account": account.code, "label": request.label, "role": request.role, "ended": False}
    lab.journal.register(TOKEN, digest(token), data, who=who)
    message = f"Keep this token; it is not shown again: {token}"
    return TokenAnswer(message=message, id=digest(token)[:_ID_LENGTH], token=token)


def revoke_token(lab: Lab, token_id: str, who: str) -> Answer:
    for token in lab.store.register(TOKEN):
        if token.code[:_ID_LENGTH] == token_id and not token.data["ended"]:
            lab.journal.register(TOKEN, token.code, token.data | {"ended": True}, who=who)
            return Answer(message=f"Revoked token {token_id}.")
    raise NotFoundError(f"There is no token {token_id!r}.")


def begin_session(lab: Lab, person: Person, token: str | None) -> str:
    """A session that was begun with a token can do no more than it, and ends with it."""
    account = lab.store.registered(ACCOUNT, account_code(person.name))
    assert isinstance(account, Registration)
    secret = secrets.token_urlsafe(32)
    data = {"account": account.code, "serial": account.data["serial"], "ended": False}
    data |= {"token": token and digest(token), "role": person.role if token else None}
    lab.journal.register(SESSION, digest(secret), data, who=person.name)
    return secret


def end_session(lab: Lab, secret: str) -> None:
    session = lab.store.registered(SESSION, digest(secret))
    if session and not session.data["ended"]:
        lab.journal.register(SESSION, session.code, session.data | {"ended": True}, who=session.who)
