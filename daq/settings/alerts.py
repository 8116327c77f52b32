"""The [alerts] table. Its URLs are secrets, so no message here repeats what was written."""

import os
import re
from typing import Any

from pydantic import Field, SecretStr, field_validator

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.settings.tables import NAME

_VARIABLE = re.compile(r"env:([A-Za-z_][A-Za-z0-9_]*)")
_URL = re.compile(r"([A-Za-z][A-Za-z0-9+]{0,19})://[^\x00-\x1f]*")
_OR_VARIABLE = 'or "env:NAME" to take it from an environment variable'


def revealed(secret: SecretStr) -> str:
    """The URL itself, from the environment if the lab file says so."""
    written = secret.get_secret_value().strip()
    if not (variable := _VARIABLE.fullmatch(written)):
        return written
    if url := os.environ.get(variable[1], "").strip():
        return url
    raise UserError(
        Message("variable_not_set", "the environment variable {name} is not set", name=variable[1])
    )


def scheme_of(secret: SecretStr) -> str | None:
    """All of a URL that may be shown."""
    try:
        url = _URL.fullmatch(revealed(secret))
    except UserError:
        return None
    return url[1].lower() if url else None


def _is_variable(secret: SecretStr) -> bool:
    return bool(_VARIABLE.fullmatch(secret.get_secret_value().strip()))


class AlertsTable(Checked):
    to: dict[str, SecretStr] = Field(default_factory=dict, max_length=20)
    mute: tuple[Label, ...] = ()
    grace_s: float = Field(default=30, ge=0, le=3600)
    heartbeat_url: SecretStr | None = None
    heartbeat_every_s: float = Field(default=300, ge=1, le=86_400)

    @field_validator("to", mode="before")
    @classmethod
    def _are_named_urls(cls, to: object) -> object:
        if not isinstance(to, dict):
            raise ValueError('must be a table, headed [alerts.to], of lines like office = "URL"')
        for position, (name, url) in enumerate(to.items(), 1):
            if not NAME.fullmatch(name):
                raise ValueError(f"needs a name of up to 40 letters and digits on line {position}")
            secret = SecretStr(url if isinstance(url, str) else "")
            if not (_is_variable(secret) or scheme_of(secret)):
                raise ValueError(f'must give {name} a URL like "mailtos://...", {_OR_VARIABLE}')
        return to

    @field_validator("heartbeat_url")
    @classmethod
    def _is_web_address(cls, url: SecretStr) -> SecretStr:
        if not (_is_variable(url) or scheme_of(url) in ("http", "https")):
            raise ValueError(f"must begin with http:// or https://, {_OR_VARIABLE}")
        return url


def without_secrets(error: dict[str, Any]) -> dict[str, Any]:
    """One of pydantic's errors, less any URL that was written in the wrong place."""
    place = [part if NAME.fullmatch(str(part)) else "(a URL?)" for part in error["loc"]]
    return error | {"loc": place, "input": {}}
