"""Accounts, API tokens and sessions."""

import secrets
from typing import Annotated

from pydantic import AfterValidator, Field, StringConstraints
from typing_extensions import TypedDict

from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message, joined
from daq.common.validation import Checked, Label, Text
from daq.operations.answers import Answer, answer, answer_fields
from daq.operations.lab import Lab
from daq.queries.accounts import Person, account_code, digest, looks_alike
from daq.store.accounts import AccountEntry, Role, SessionEntry, TokenEntry
from daq.store.rows import SOILDAQ


def _on_one_line(text: str) -> str:
    return " ".join(text.split())


Password = Annotated[str, StringConstraints(strip_whitespace=False, max_length=500)]
Designation = Annotated[str, StringConstraints(max_length=80), AfterValidator(_on_one_line)]
_SHORTEST_PASSWORD = 8
_ID_LENGTH = 8


class AccountChange(Checked):
    name: Label
    role: Role | None = None
    password: Password | None = None
    disabled: bool | None = None
    designation: Designation | None = Field(default=None, description="Empty text removes it.")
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


class ListedAccount(TypedDict):
    name: str
    role: Role
    disabled: bool
    designation: str


class ListedToken(TypedDict):
    id: str
    account: str
    label: str
    role: Role | None
    made_utc: str


class AccountList(TypedDict):
    accounts: list[ListedAccount]
    tokens: list[ListedToken]


def require_strong(password: str) -> None:
    if len(password) < _SHORTEST_PASSWORD:
        raise UserError(
            Message(
                "password_too_short",
                "A password needs at least {least} characters.",
                least=_SHORTEST_PASSWORD,
            )
        )


def set_account(lab: Lab, request: Account, hashed: str | None, who: str) -> Answer:
    """Add or change an account. Hashing is too slow for the engine's thread, so it comes first."""
    old = AccountEntry.find(lab.store, account_code(request.name))
    names = (account.name for account in _accounts(lab).values())
    alike = next((name for name in names if looks_alike(name, request.name)), None)
    if request.only_new and (old or alike):
        raise UserError(
            Message(
                "account_exists",
                "There is already an account called {name}. "
                "Nothing was changed. Choose another name, or change that account in the list.",
                name=old.name if old else alike,
            )
        )
    account = _store_account(lab, old or _new_account(request, hashed), request, hashed, who)
    if account.disabled:
        message = Message("account_disabled", "{name} is disabled.", name=account.name)
    else:
        message = Message(
            "account_set", "{name} can sign in as {role}.", name=account.name, role=account.role
        )
    if old and account.designation != old.designation:
        message = joined(message, _designation_set(account.name, account.designation))
    if old is None and alike:
        warning = Message(
            "similar_account",
            "This is a new account, but there is already one called {name}.",
            name=alike,
        )
        return answer(message, [warning])
    return answer(message)


def has_accounts(lab: Lab) -> bool:
    return bool(_accounts(lab))


def add_first_account(lab: Lab, name: str, hashed: str) -> Person:
    """The engineer who claims a new laboratory. Of two who try at once, one is refused."""
    if has_accounts(lab):
        raise UserError(
            Message("already_claimed", "This laboratory has an account already. Sign in.")
        )
    set_account(lab, Account(name=name, role="engineer"), hashed, name)
    return Person(name, "engineer")


def change_account(lab: Lab, request: AccountChange, hashed: str | None, who: str) -> Answer:
    """Never adds one, and never leaves the pages without an engineer to manage accounts."""
    old = _existing_account(lab, request.name)
    changes = _changes(old, request, has_password=bool(hashed))
    if not changes:
        return answer(Message("nothing_changed", "Nothing was changed."))
    engineers = [
        each for each in _accounts(lab).values() if each.role == "engineer" and not each.disabled
    ]
    if engineers == [old] and (request.disabled or request.role not in (None, "engineer")):
        raise UserError(
            Message(
                "only_engineer",
                "{name} is the only engineer. Make somebody else an engineer first.",
                name=old.name,
            )
        )
    _store_account(lab, old, request, hashed, who)
    return answer(joined(*changes))


def list_accounts(lab: Lab) -> AccountList:
    accounts = _accounts(lab)
    tokens = [(row, TokenEntry.read(row)) for row in lab.store.register(TokenEntry.kind)]
    return {
        "accounts": [
            {
                "name": account.name,
                "role": account.role,
                "disabled": account.disabled,
                "designation": account.designation,
            }
            for _, account in sorted(accounts.items())
        ],
        "tokens": [
            {
                "id": row.code[:_ID_LENGTH],
                "account": accounts[token.account].name,
                "label": token.label,
                "role": token.role,
                "made_utc": row.utc,
            }
            for row, token in tokens
            if not token.ended
        ],
    }


def add_token(lab: Lab, request: NewToken, who: str) -> TokenAnswer:
    _existing_account(lab, request.account)
    secret = secrets.token_urlsafe(32)
    token = TokenEntry(
        account=account_code(request.account), label=request.label, role=request.role, ended=False
    )
    lab.journal.register(token.kind, digest(secret), token.stored(), who=who)
    message = Message("token_made", "Keep this token; it is not shown again: {token}", token=secret)
    return TokenAnswer(id=digest(secret)[:_ID_LENGTH], token=secret, **answer_fields(message))


def revoke_token(lab: Lab, token_id: str, who: str) -> Answer:
    for row in lab.store.register(TokenEntry.kind):
        token = TokenEntry.read(row)
        if row.code[:_ID_LENGTH] == token_id and not token.ended:
            revoked = token.model_copy(update={"ended": True})
            lab.journal.register(token.kind, row.code, revoked.stored(), who=who)
            return answer(Message("token_revoked", "Revoked token {id}.", id=token_id))
    raise NotFoundError(Message("no_such_token", "There is no token {id!r}.", id=token_id))


def begin_session(lab: Lab, person: Person, token: str | None) -> str:
    """Returns its secret. A session begun with a token can do no more than it, and ends with it."""
    secret = secrets.token_urlsafe(32)
    session = SessionEntry(
        account=account_code(person.name),
        serial=_existing_account(lab, person.name).serial,
        ended=False,
        token=digest(token) if token else None,
        role=person.role if token else None,
    )
    lab.journal.register(session.kind, digest(secret), session.stored(), who=person.name)
    return secret


def end_session(lab: Lab, secret: str) -> None:
    row = lab.store.registered(SessionEntry.kind, digest(secret))
    if row is None:
        return
    session = SessionEntry.read(row)
    if not session.ended:
        ended = session.model_copy(update={"ended": True})
        lab.journal.register(session.kind, row.code, ended.stored(), who=row.who)


def _accounts(lab: Lab) -> dict[str, AccountEntry]:
    return {row.code: AccountEntry.read(row) for row in lab.store.register(AccountEntry.kind)}


def _existing_account(lab: Lab, name: str) -> AccountEntry:
    account = AccountEntry.find(lab.store, account_code(name))
    if account is None:
        raise NotFoundError(Message("no_such_account", "There is no account {name}.", name=name))
    return account


def _new_account(request: Account, hashed: str | None) -> AccountEntry:
    if request.role is None or hashed is None:
        raise UserError(
            Message(
                "new_account_incomplete",
                "There is no account {name}. A new one needs a role and a password.",
                name=request.name,
            )
        )
    if account_code(request.name) == SOILDAQ:
        raise UserError(
            Message(
                "account_name_reserved",
                "The name {name} is kept for what the program does by itself. Choose another.",
                name=SOILDAQ,
            )
        )
    return AccountEntry(
        name=request.name, disabled=False, serial=0, role=request.role, password=hashed
    )


def _changes(old: AccountEntry, request: AccountChange, *, has_password: bool) -> list[Message]:
    name, changes = old.name, []
    if request.role not in (None, old.role):
        changes.append(
            Message(
                "role_changed",
                "{name}'s role is changed from {old} to {new}.",
                name=name,
                old=old.role,
                new=request.role,
            )
        )
    if has_password:
        changes.append(
            Message(
                "password_replaced", "{name} has a new password, and must sign in again.", name=name
            )
        )
    if request.disabled is True and not old.disabled:
        changes.append(Message("account_disabled", "{name}'s account is disabled.", name=name))
    if request.disabled is False and old.disabled:
        changes.append(Message("account_enabled", "{name}'s account is enabled.", name=name))
    if request.designation is not None and request.designation != old.designation:
        changes.append(_designation_set(name, request.designation))
    return changes


def _designation_set(name: str, designation: str) -> Message:
    if not designation:
        return Message("designation_removed", "{name} has no designation now.", name=name)
    return Message(
        "designation_set",
        "New reports will give {name}'s designation as {designation}.",
        name=name,
        designation=designation,
    )


def _store_account(
    lab: Lab, old: AccountEntry, request: AccountChange, hashed: str | None, who: str
) -> AccountEntry:
    ends_sessions = bool(hashed or request.disabled)
    account = AccountEntry(
        name=old.name,
        disabled=old.disabled if request.disabled is None else request.disabled,
        serial=old.serial + 1 if ends_sessions else old.serial,
        role=request.role or old.role,
        password=hashed or old.password,
        designation=old.designation if request.designation is None else request.designation,
    )
    code = account_code(request.name)
    lab.journal.register(account.kind, code, account.stored(), who=who, why=request.why)
    return account
