"""The stored forms of accounts, API tokens and sessions.

A token or a session is registered under the digest of its secret, so the database holds no secret.
"""

from typing import Literal

from daq.store.register import RegisterForm

Role = Literal["viewer", "technician", "engineer"]


class AccountEntry(RegisterForm):
    kind = "account"
    name: str
    disabled: bool
    serial: int  # adding one to it ends all of the account's sessions
    role: Role
    password: str  # hashed
    designation: str = ""  # as reports print it, such as "Quality Manager"


class TokenEntry(RegisterForm):
    kind = "token"
    account: str
    label: str
    role: Role | None  # the most that it may do; None for all that the account may
    ended: bool


class SessionEntry(RegisterForm):
    kind = "session"
    account: str
    serial: int  # the account's, when the session began
    ended: bool
    token: str | None  # the digest of the token that began it, if one did
    role: Role | None  # as for a token
