"""The destinations of alerts, as the forms of the Settings page. No answer holds a secret."""

from typing import Any, Literal

from fastapi import APIRouter
from pydantic import SecretStr
from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.daemon.alerts.notifications import of_trial
from daq.daemon.alerts.routes import OutboxOf
from daq.operations.answers import Answer, answer
from daq.settings.alert_forms import EmailForm, Form, TelegramForm, form_of
from daq.settings.alerts import scheme_of
from daq.settings.changes import (
    free_name,
    name_taken,
    not_in_settings,
    require_version,
    version_of_secret,
)
from daq.settings.lab_file import Document, LabFile
from daq.settings.tables import BAD_NAME, NAME
from daq.web.access import Engineer, ServicesOf
from daq.web.responses import LightRoute
from daq.web.settings.editing import editing, settings_in

router = APIRouter(prefix="/api/alerts", tags=["Alerts"], route_class=LightRoute)

_SAVED = Message("settings_saved", "The settings are saved.")


class Destination(TypedDict):
    name: str
    version: str
    kind: Literal["email", "telegram", "other"]  # "other" was written with an editor
    scheme: str | None
    values: dict[str, Any]  # those of its form, without the password or the token


class DestinationList(TypedDict):
    destinations: list[Destination]


class Filled(Checked):
    """One of the two forms."""

    email: EmailForm | None = None
    telegram: TelegramForm | None = None

    def url(self, saved_url: str | None = None) -> str:
        form = self.email or self.telegram
        if form is None or (self.email and self.telegram):
            raise UserError(Message("alert_form_missing", "Fill in either e-mail or Telegram."))
        return form.completed(form_of(saved_url) if saved_url else None).url()


class NewDestination(Filled):
    name: Label | None = None


class DestinationChange(Filled):
    version: Label


class DestinationRemoval(Checked):
    version: Label


class Trial(Filled):
    """A form as it is now filled in; or a saved destination; or a change to a saved one."""

    saved: Label | None = None


@router.get("/destinations")
def list_destinations(services: ServicesOf, who: Engineer) -> DestinationList:
    """Where alerts go."""
    try:
        settings = settings_in(LabFile.read(services.settings.path))
    except UserError:
        settings = services.settings  # GET /api/settings says what is wrong
    return {"destinations": [_shown(name, url) for name, url in settings.alerts.to.items()]}


@router.post("/destinations")
def add_destination(request: NewDestination, services: ServicesOf, who: Engineer) -> Answer:
    """Add a destination. A name that is taken is refused."""
    with editing(services, who) as draft:
        to = draft.document.setdefault("alerts", {}).setdefault("to", {})
        name = request.name or free_name("email-" if request.email else "telegram-", to)
        if not NAME.fullmatch(name):
            raise UserError(BAD_NAME)
        if name in to:
            raise name_taken(name)
        to[name] = request.url()
    return answer(_SAVED, draft.warnings)


@router.post("/destinations/{name}")
def change_destination(
    name: str, request: DestinationChange, services: ServicesOf, who: Engineer
) -> Answer:
    """Change a destination. Its secret is kept if none is given and its server is the same."""
    with editing(services, who) as draft:
        saved_url = _saved_url(draft.document, name, request.version)
        draft.document["alerts"]["to"][name] = request.url(saved_url)
    return answer(_SAVED, draft.warnings)


@router.post("/destinations/{name}/remove")
def remove_destination(
    name: str, request: DestinationRemoval, services: ServicesOf, who: Engineer
) -> Answer:
    """Remove a destination, and drop the alerts that wait for it."""
    with editing(services, who) as draft:
        _saved_url(draft.document, name, request.version)
        del draft.document["alerts"]["to"][name]
    return answer(Message("setting_removed", "{title} is removed.", title=name), draft.warnings)


@router.post("/trial")
def try_destination(
    request: Trial, services: ServicesOf, outbox: OutboxOf, who: Engineer
) -> Answer:
    """Send a test message to one destination, which need not be saved yet."""
    url = None
    if request.saved:
        file = LabFile.read(services.settings.path)
        settings_in(file)  # refuses a file that has mistakes
        url = _saved_url(file.document(), request.saved, None)
    if url is None or request.email or request.telegram:
        url = request.url(url)
    try:
        with outbox.sender.to(SecretStr(url)) as deliver:
            deliver(of_trial(services.settings.lab.name, who))
    except UserError as error:
        raise UserError(
            Message("trial_not_sent", "The test was not sent: {reason}.", reason=error.message)
        ) from None
    return answer(Message("trial_sent", "The test was sent. Check that it has arrived."))


def _saved_url(document: Document, name: str, version: str | None) -> str:
    url: str | None = document.get("alerts", {}).get("to", {}).get(name)
    if url is None:
        raise not_in_settings(name)
    require_version(version, version_of_secret(url.strip()))
    return url.strip()


def _shown(name: str, secret: SecretStr) -> Destination:
    url = secret.get_secret_value().strip()
    form = form_of(url)
    return {
        "name": name,
        "version": version_of_secret(url),
        "kind": _kind(form),
        "scheme": scheme_of(secret),
        "values": form.model_dump(exclude={"password", "token"}) if form else {},
    }


def _kind(form: Form | None) -> Literal["email", "telegram", "other"]:
    if form is None:
        return "other"
    return "email" if isinstance(form, EmailForm) else "telegram"
