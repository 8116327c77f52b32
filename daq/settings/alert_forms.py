"""E-mail and Telegram as plain forms, and the URL of [alerts.to] that each stands for."""

import re
from contextlib import suppress
from typing import Annotated, Literal, Self
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from pydantic import AfterValidator, ConfigDict, Field

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import THIS_FIELD, Checked, InvalidValueError, Label


def _like(pattern: str, example: str) -> AfterValidator:
    """The refusal does not repeat what was typed, which may be a secret."""

    def check(text: str) -> str:
        if not re.fullmatch(pattern, text, re.ASCII):
            raise InvalidValueError(
                Message(
                    "value_unlike_example",
                    "{field} must look like {example}.",
                    field=THIS_FIELD,
                    example=example,
                )
            )
        return text

    return AfterValidator(check)


_HOST = r"[a-zA-Z0-9-]+(\.[a-zA-Z0-9-]+)*"
_ADDRESS = rf"[\w.+=-]+@{_HOST}\.[a-zA-Z]{{2,}}"
_Server = Annotated[Label, _like(_HOST, "smtp.example.org")]
_Address = Annotated[Label, _like(_ADDRESS, "lab@example.org")]
_Addresses = Annotated[Label, _like(rf"{_ADDRESS}([ ,;]+{_ADDRESS})*", "lab@example.org")]
_Token = Annotated[Label, _like(r"\d+:[\w-]+", "123456789:AAbb-ccDD")]
_Chat = Annotated[Label, _like(r"-?\d{1,32}|@[a-zA-Z]\w+", "123456789 or @channel")]


class EmailForm(Checked):
    """`password` is None to keep the saved one."""

    model_config = ConfigDict(str_strip_whitespace=False)  # a password may end in a space

    to: _Addresses = Field(title="Send to")
    sender: _Address = Field(title="Send from")
    server: _Server = Field(title="Mail server")
    port: int = Field(default=587, ge=1, le=65535)
    security: Literal["starttls", "ssl", "insecure"] = "starttls"
    user: Label | None = Field(default=None, title="User name")
    password: Label | None = Field(default=None, repr=False)

    def url(self) -> str:
        query = {"smtp": self.server, "mode": self.security, "from": self.sender, "to": self.to}
        # Not in the query, which Apprise decodes twice.
        login = f"{quote(self.user, '')}:{quote(self.password or '', '')}@" if self.user else ""
        scheme = "mailto" if self.security == "insecure" else "mailtos"
        return f"{scheme}://{login}{self.server}:{self.port}?{urlencode(query, quote_via=quote)}"

    def completed(self, saved: "Form | None") -> Self:
        """With the saved password, but only for the server and the protection that it had."""
        if self.password and not self.user:
            raise UserError(Message("password_lacks_user", "A password needs a “User name”."))
        if self.password or not self.user:
            return self
        if not (isinstance(saved, EmailForm) and saved.password):
            raise UserError(Message("mail_password_missing", "Fill in “Password”."))
        is_same_server = (self.server.lower(), self.port) == (saved.server.lower(), saved.port)
        if not is_same_server or self.security not in (saved.security, "starttls", "ssl"):
            raise UserError(
                Message(
                    "mail_password_needed_again",
                    "The mail server, its port or its security has changed. "
                    "Type the password again.",
                )
            )
        return self.model_copy(update={"password": saved.password})


class TelegramForm(Checked):
    """`token` is None to keep the saved one."""

    chat: _Chat
    token: _Token | None = Field(default=None, title="Bot token", repr=False)

    def url(self) -> str:
        return f"tgram://{self.token}/{quote(self.chat)}"

    def completed(self, saved: "Form | None") -> Self:
        if self.token:
            return self
        if not isinstance(saved, TelegramForm):
            raise UserError(Message("bot_token_missing", "Fill in “Bot token”."))
        return self.model_copy(update={"token": saved.token})


Form = EmailForm | TelegramForm


def form_of(url: str) -> Form | None:
    """None unless a form gives exactly this URL: any part of another could be a secret."""
    with suppress(ValueError, KeyError):
        form = _telegram(url) if url.startswith("tgram://") else _email(url)
        # Some mail services have one key for both the user name and the password.
        shows_key = isinstance(form, EmailForm) and form.user and form.user == form.password
        if form.url() == url and not shows_key:
            return form
    return None


def _telegram(url: str) -> TelegramForm:
    token, chat = url.removeprefix("tgram://").split("/")
    return TelegramForm(token=token, chat=unquote(chat))


def _email(url: str) -> EmailForm:
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query))
    return EmailForm.model_validate(
        {
            "to": query["to"],
            "sender": query["from"],
            "server": query["smtp"],
            "port": parts.port,
            "security": query["mode"],
            "user": parts.username and unquote(parts.username),
            "password": parts.password and unquote(parts.password),
        }
    )
