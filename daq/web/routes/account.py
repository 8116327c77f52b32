"""The JSON API for signing in, accounts and tokens."""

from fastapi import APIRouter, Request, Response
from pydantic import Field
from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.operations import accounts as operations
from daq.operations.accounts import (
    Account,
    AccountChange,
    AccountList,
    Designation,
    NewToken,
    Password,
    TokenAnswer,
)
from daq.operations.answers import Answer, answer
from daq.operations.engine import Engine
from daq.queries import accounts
from daq.queries.accounts import Person
from daq.store.accounts import AccountEntry
from daq.web.access import Engineer, EngineOf, SignedIn
from daq.web.gate import cookie_name
from daq.web.refusals import RefusedError
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Access"], route_class=LightRoute)


class SignIn(Checked):
    """A name and password, or an API token."""

    name: Label | None = None
    password: Password = ""
    token: Label | None = None


class NewPassword(Checked):
    old: Password = Field(title="Present password")
    new: Password = Field(title="New password")


class OwnDesignation(Checked):
    designation: Designation = Field(description="As reports print it. Empty text removes it.")


class Colleague(TypedDict):
    name: str
    designation: str


class Colleagues(TypedDict):
    people: list[Colleague]


@router.post("/session")
def sign_in(given: SignIn, request: Request, response: Response, engine: EngineOf) -> Answer:
    """Sign in, for 30 days."""
    if token := given.token:
        person = engine.ask(lambda lab: accounts.person_for_token(lab.store, token))
        if person is None:
            raise RefusedError(401, Message("link_not_valid", "That link is no longer valid."))
    else:
        person = _check_password(request, engine, given.name or "", given.password)
    begin_session(request, response, engine, person, given.token)
    return answer(Message("signed_in", "Signed in as {name}.", name=person.name))


@router.delete("/session")
def sign_out(request: Request, response: Response, engine: EngineOf) -> Answer:
    """Sign out."""
    secret = request.cookies.get(cookie_name(request), "")
    if request.state.person:
        engine.change(lambda lab: operations.end_session(lab, secret))
    response.delete_cookie(cookie_name(request))
    return answer(Message("signed_out", "Signed out."))


@router.post("/password")
def change_password(
    given: NewPassword, request: Request, response: Response, engine: EngineOf, person: SignedIn
) -> Answer:
    """Change your own password, which signs you out everywhere else."""
    if not person.has_account:
        raise UserError(Message("key_has_no_password", "The key file has no password."))
    operations.require_strong(given.new)
    person = _check_password(request, engine, person.name, given.old, refusal_status=400)
    account, hashed = Account(name=person.name), accounts.hash_password(given.new)
    engine.change(lambda lab: operations.set_account(lab, account, hashed, person.name))
    begin_session(request, response, engine, person, None)
    return answer(Message("password_changed", "Your password is changed."))


@router.get("/people")
def people(engine: EngineOf, person: SignedIn) -> Colleagues:
    """The names and designations of those who can test, check or approve."""
    listed = engine.ask(operations.list_accounts)["accounts"]
    working = (each for each in listed if each["role"] != "viewer" and not each["disabled"])
    return {"people": [{"name": e["name"], "designation": e["designation"]} for e in working]}


@router.post("/designation")
def change_designation(given: OwnDesignation, engine: EngineOf, person: SignedIn) -> Answer:
    """Change your own designation. Reports that are issued already keep the old one."""
    if not person.has_account:
        raise UserError(Message("key_has_no_designation", "The key file has no designation."))
    change = AccountChange(name=person.name, designation=given.designation)
    return engine.change(lambda lab: operations.change_account(lab, change, None, person.name))


@router.get("/accounts")
def list_accounts(engine: EngineOf, who: Engineer) -> AccountList:
    """Accounts and tokens, without their secrets."""
    return engine.ask(operations.list_accounts)


@router.post("/accounts")
def set_account(request: Account, engine: EngineOf, who: Engineer) -> Answer:
    """Add an account, or change its role or password, or disable it."""
    hashed = _hashed(request.password)
    return engine.change(lambda lab: operations.set_account(lab, request, hashed, who))


@router.post("/accounts/change")
def change_account(request: AccountChange, engine: EngineOf, who: Engineer) -> Answer:
    """Change an account that exists. The only engineer cannot be demoted or disabled."""
    hashed = _hashed(request.password)
    return engine.change(lambda lab: operations.change_account(lab, request, hashed, who))


@router.post("/tokens")
def add_token(request: NewToken, engine: EngineOf, who: Engineer) -> TokenAnswer:
    """Make a token, to be sent as `Authorization: Bearer TOKEN`."""
    return engine.change(lambda lab: operations.add_token(lab, request, who))


@router.post("/tokens/{token_id}/revoke")
def revoke_token(token_id: str, engine: EngineOf, who: Engineer) -> Answer:
    """Revoke a token."""
    return engine.change(lambda lab: operations.revoke_token(lab, token_id, who))


def _hashed(password: str | None) -> str | None:
    if password is None:
        return None
    operations.require_strong(password)
    return accounts.hash_password(password)


def _check_password(
    request: Request, engine: Engine, name: str, password: str, refusal_status: int = 401
) -> Person:
    code, address = accounts.account_code(name), request.client.host if request.client else ""
    request.app.state.attempts.count(code, address)
    account = engine.ask(lambda lab: AccountEntry.find(lab.store, code))
    matches = accounts.password_matches(password, account.password if account else None)
    if account is None or not matches or account.disabled:
        raise RefusedError(
            refusal_status, Message("wrong_password", "The name or the password is wrong.")
        )
    request.app.state.attempts.succeeded(code, address)
    return Person(account.name, account.role)


def begin_session(
    request: Request, response: Response, engine: Engine, person: Person, token: str | None
) -> None:
    # Not a change that must be saved first: people need to sign in to learn that the disk is full.
    secret = engine.ask(lambda lab: operations.begin_session(lab, person, token))
    is_https = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    response.set_cookie(
        cookie_name(request),
        secret,
        max_age=int(accounts.SESSION_S),
        httponly=True,
        secure=is_https,
    )
