"""Accounts, API tokens and sessions."""

import secrets
from typing import Annotated, Any

from pydantic import Field, StringConstraints

from daq.common.errors import NotFoundError, UserError
from daq.common.validation import Checked, Label, Text
from daq.operations.lab import Lab
from daq.operations.outcome import Answer
from daq.queries.accounts import (
    ACCOUNT,
    SESSION,
    TOKEN,
    Person,
    Role,
    account_code,
    digest,
    looks_alike,
)
from daq.store.rows import SOILDAQ, Registration

Password = Annotated[str, StringConstraints(strip_whitespace=False, max_length=500)]
_SHORTEST_PASSWORD = 8
_ID_LENGTH = 8


class AccountChange(Checked):
    name: Label
    role: Role | None = None
    password: Password | None = None
    disabled: bool | None = None
    why: Text | None = None


class Account(AccountChange):
    only_new: bool = Field(default=False, description="Refuse a name that is in use, or like one.")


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
    names = [each.data["name"] for each in lab.store.register(ACCOUNT)]
    alike = next((name for name in names if looks_alike(name, request.name)), None)
    if request.only_new and (old or alike):
        raise UserError(
            f"There is already an account called {old.data['name'] if old else alike}. "
            "Nothing was changed. Choose another name, or change that account in the list."
        )
    if old is None and (request.role is None or hashed is None):
        raise UserError(
            f"There is no account {request.name}. A new one needs a role and a password."
        )
    if code == SOILDAQ:
        raise UserError(f"The name {SOILDAQ} marks what no person did. Choose another.")
    new: dict[str, Any] = {"name": request.name, "disabled": False, "serial": 0}
    data = _store_account(lab, old.data if old else new, request, hashed, who)
    state = "is disabled" if data["disabled"] else f"can sign in as {data['role']}"
    warnings = []
    if old is None and alike:
        warnings.append(f"This is a new account, but there is already one called {alike}.")
    return Answer(message=f"{data['name']} {state}.", warnings=warnings)


def change_account(lab: Lab, request: AccountChange, hashed: str | None, who: str) -> Answer:
    """Never adds one, and never leaves the pages without an engineer to manage accounts."""
    old = lab.store.registered(ACCOUNT, account_code(request.name))
    if old is None:
        raise NotFoundError(f"There is no account {request.name}.")
    name, role = old.data["name"], old.data["role"]
    said = []
    if request.role not in (None, role):
        said.append(f"{name}'s role is changed from {role} to {request.role}.")
    if hashed:
        said.append(f"{name} has a new password, and must sign in again.")
    if request.disabled not in (None, old.data["disabled"]):
        said.append(f"{name}'s account is {'disabled' if request.disabled else 'enabled'}.")
    if not said:
        return Answer(message="Nothing was changed.")
    engineers = [
        each.code
        for each in lab.store.register(ACCOUNT)
        if each.data["role"] == "engineer" and not each.data["disabled"]
    ]
    if engineers == [old.code] and (request.disabled or request.role not in (None, "engineer")):
        raise UserError(f"{name} is the only engineer. Make somebody else an engineer first.")
    _store_account(lab, old.data, request, hashed, who)
    return Answer(message=" ".join(said))


def _store_account(
    lab: Lab, old: dict[str, Any], request: AccountChange, hashed: str | None, who: str
) -> dict[str, Any]:
    data = old | request.model_dump(include={"role", "disabled"}, exclude_none=True)
    if hashed or request.disabled:  # either ends the account's sessions
        data |= {"password": hashed or data["password"], "serial": data["serial"] + 1}
    lab.journal.register(ACCOUNT, account_code(request.name), data, who=who, why=request.why)
    return data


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
