"""The URLs that the forms for alerts stand for, as Apprise reads them. Nothing is sent."""

import socket

import pytest
from apprise import Apprise
from pydantic import ValidationError

from daq.common.errors import UserError
from daq.common.field_errors import invalid_fields
from daq.settings.alert_forms import EmailForm, TelegramForm, form_of

MAIL = {
    "to": "a+soil@lab.test, b@lab.test",
    "sender": "lab@lab.test",
    "server": "smtp.lab.test",
    "user": "lab@lab.test",
}


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    monkeypatch.setattr(socket, "getaddrinfo", None)


@pytest.mark.parametrize("password", ["abcd efgh", "a/b?c&d@e#f:g", "100%41+;=", "पास", " x "])
def test_apprise_gets_what_was_typed(password):
    form = EmailForm(**MAIL, password=password, security="ssl", port=465)
    service = Apprise.instantiate(form.url())
    assert (service.smtp_host, service.port, service.secure_mode) == ("smtp.lab.test", 465, "ssl")
    assert (service.user, service.password) == ("lab@lab.test", password)
    assert service.from_addr[1] == "lab@lab.test"
    assert [address for _, address in service.targets] == ["a+soil@lab.test", "b@lab.test"]
    assert form_of(form.url()) == form


@pytest.mark.parametrize(
    ("chat", "in_url", "target"),
    [("-10042", "-10042", -10042), ("@soil_lab", "%40soil_lab", "@soil_lab")],
)
def test_telegram(chat, in_url, target):
    form = TelegramForm(token="123456789:AAbb-cc_DD", chat=chat)
    assert form.url() == f"tgram://123456789:AAbb-cc_DD/{in_url}"
    service = Apprise.instantiate(form.url())
    assert (service.bot_token, service.targets) == ("123456789:AAbb-cc_DD", [(target, None)])
    assert TelegramForm(chat="7").completed(form_of(form.url())).token == form.token


@pytest.mark.parametrize(
    "change", [{"server": "smtp.other.test"}, {"port": 2525}, {"security": "insecure"}]
)
def test_a_saved_password_goes_nowhere_new(change):
    saved = EmailForm(**MAIL, password="secret")
    with pytest.raises(UserError, match="Type the password again"):
        EmailForm(**MAIL | change).completed(saved)


@pytest.mark.parametrize(
    "url",
    [
        "env:MAIL",
        "mailtos://user:secret@mail.lab.test?to=a@lab.test",
        "tgram://1:a/2/3",
        EmailForm(**MAIL, password="secret").url() + "&cc=b@lab.test",
        EmailForm(**MAIL | {"user": "key"}, password="key").url(),
    ],
)
def test_no_part_of_any_other_url_is_shown(url):
    assert form_of(url) is None


def test_a_mistyped_token_is_not_repeated():
    with pytest.raises(ValidationError) as refusal:
        TelegramForm(token="my secret", chat="1")
    said = invalid_fields(refusal.value.errors(), TelegramForm).worded_for("page")
    assert said == "Bot token must look like 123456789:AAbb-ccDD."
