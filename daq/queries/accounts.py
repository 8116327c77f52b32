"""Who may do what: accounts, their passwords, and the tokens that stand for them."""

import hashlib
import secrets
import threading
import unicodedata
from dataclasses import dataclass
from typing import get_args

from daq.store.accounts import AccountEntry, Role, SessionEntry, TokenEntry
from daq.store.reader import Reader

ROLES: tuple[Role, ...] = get_args(Role)  # each may do all that those before it may
SESSION_S = 30 * 86400.0

_COST, _BLOCK, _LANES = 2**14, 8, 5  # scrypt at 16 MB, which a Raspberry Pi can spare
_MATCHES_NOTHING = f"scrypt${_COST}${_BLOCK}${_LANES}$00$-"
_hashing = threading.Lock()  # one at a time, so that many sign-ins cannot use up the memory


@dataclass(frozen=True)
class Person:
    name: str
    role: Role
    has_account: bool = True  # False for whoever holds the key file

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


def account_code(name: str) -> str:
    """The code under which an account is registered."""
    return name.strip().casefold()


def designation_of(store: Reader, name: str) -> str:
    """Empty for a person who has none, or has no account."""
    account = AccountEntry.find(store, account_code(name))
    return account.designation if account else ""


def looks_alike(name: str, other: str) -> bool:
    """Whether two names differ only in case, in spaces, or in how their letters are encoded."""

    def letters(text: str) -> str:
        plain = unicodedata.normalize("NFKC", text).casefold()
        return "".join(c for c in plain if not c.isspace() and unicodedata.category(c) != "Cf")

    return letters(name) == letters(other)


def hash_password(password: str) -> str:
    salt = secrets.token_hex(16)
    hashed = _scrypt(password, salt, _COST, _BLOCK, _LANES)
    return f"scrypt${_COST}${_BLOCK}${_LANES}${salt}${hashed}"


def password_matches(password: str, stored: str | None) -> bool:
    """Takes as long when there is no such account, so that names cannot be probed."""
    _, cost, block, lanes, salt, wanted = (stored or _MATCHES_NOTHING).split("$")
    return secrets.compare_digest(
        _scrypt(password, salt, int(cost), int(block), int(lanes)), wanted
    )


def _scrypt(password: str, salt: str, cost: int, block: int, lanes: int) -> str:
    with _hashing:
        typed = password.encode(errors="replace")
        return hashlib.scrypt(typed, salt=bytes.fromhex(salt), n=cost, r=block, p=lanes).hex()


def digest(secret: str) -> str:
    """What is stored in place of a token or a session's secret."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def person_for_token(store: Reader, secret: str) -> Person | None:
    """None if the token is unknown or revoked, or its account is disabled."""
    token = TokenEntry.find(store, digest(secret))
    if token is None or token.ended:
        return None
    return _person(AccountEntry.find(store, token.account), token.role)


def person_for_session(store: Reader, secret: str, now_s: float) -> Person | None:
    """None if the session is unknown or over, or its account is disabled."""
    row = store.registered(SessionEntry.kind, digest(secret))
    if row is None or now_s - row.at_s > SESSION_S:
        return None
    session = SessionEntry.read(row)
    account = AccountEntry.find(store, session.account)
    if session.ended or account is None or session.serial != account.serial:
        return None
    token = TokenEntry.find(store, session.token)
    if token and token.ended:
        return None
    return _person(account, session.role)


def _person(account: AccountEntry | None, highest_role: Role | None) -> Person | None:
    if account is None or account.disabled:
        return None
    roles: list[Role] = [account.role, highest_role or account.role]
    return Person(account.name, min(roles, key=ROLES.index))
