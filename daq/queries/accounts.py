"""Who may do what: accounts, their passwords, and the tokens that stand for them."""

import hashlib
import secrets
import threading
import unicodedata
from dataclasses import dataclass
from typing import Literal, get_args

from daq.store.reader import Reader

Role = Literal["viewer", "technician", "engineer"]
ROLES: tuple[Role, ...] = get_args(Role)

# In the register. A token or session is filed under its digest, so the database holds no secret.
ACCOUNT, TOKEN, SESSION = "account", "token", "session"
SESSION_S = 30 * 86400.0

_COST, _BLOCK, _LANES = 2**14, 8, 5  # scrypt at 16 MB, which a Raspberry Pi can spare
_hashing = threading.Lock()


@dataclass(frozen=True)
class Person:
    name: str
    role: Role
    has_account: bool = True  # False for whoever holds the key file

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


def account_code(name: str) -> str:
    return name.strip().casefold()


def looks_alike(name: str, other: str) -> bool:
    """Whether two names differ only in case, in spaces, or in how their letters are encoded."""

    def letters(text: str) -> str:
        plain = unicodedata.normalize("NFKC", text).casefold()
        return "".join(c for c in plain if not c.isspace() and unicodedata.category(c) != "Cf")

    return letters(name) == letters(other)


def hash_password(password: str) -> str:
    salt = secrets.token_hex(16)
    return (
        f"scrypt${_COST}${_BLOCK}${_LANES}${salt}${_scrypt(password, salt, _COST, _BLOCK, _LANES)}"
    )


def password_matches(password: str, stored: str | None) -> bool:
    """Takes as long when there is no such account, so that names cannot be probed."""
    _, cost, block, lanes, salt, wanted = (stored or f"-${_COST}${_BLOCK}${_LANES}$00$-").split("$")
    return secrets.compare_digest(
        _scrypt(password, salt, int(cost), int(block), int(lanes)), wanted
    )


def _scrypt(password: str, salt: str, cost: int, block: int, lanes: int) -> str:
    with _hashing:
        typed = password.encode(errors="replace")
        return hashlib.scrypt(typed, salt=bytes.fromhex(salt), n=cost, r=block, p=lanes).hex()


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def person_for(store: Reader, kind: str, secret: str, now_s: float) -> Person | None:
    """The person whom a token or a session stands for, if it still does."""
    found = store.registered(kind, digest(secret))
    if found is None or found.data["ended"]:
        return None
    account = store.registered(ACCOUNT, found.data["account"])
    if account is None or account.data["disabled"]:
        return None
    if kind == SESSION:
        token = found.data["token"] and store.registered(TOKEN, found.data["token"])
        is_old = now_s - found.at_s > SESSION_S or found.data["serial"] != account.data["serial"]
        if is_old or (token and token.data["ended"]):
            return None
    roles: list[Role] = [account.data["role"], found.data["role"] or "engineer"]
    return Person(account.data["name"], min(roles, key=ROLES.index))
