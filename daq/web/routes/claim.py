"""Claiming a new laboratory. The gate lets strangers in here only while there is no account."""

import secrets

from fastapi import APIRouter, Request, Response
from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.operations.accounts import Password, add_first_account, require_strong
from daq.operations.answers import Answer, answer
from daq.queries.accounts import hash_password
from daq.web.access import ServicesOf
from daq.web.gate import is_at_this_computer
from daq.web.refusals import RefusedError
from daq.web.responses import LightRoute
from daq.web.routes.account import begin_session
from daq.web.services import Services
from daq.web.settings.editing import name_lab

# Only the welcome page uses it.
router = APIRouter(prefix="/api", include_in_schema=False, route_class=LightRoute)


class Claim(Checked):
    secret: Password
    lab_name: Label = Field(title="Name of the laboratory")
    name: Label = Field(title="Your name")
    password: Password


@router.post("/claim")
def claim(given: Claim, request: Request, response: Response, services: ServicesOf) -> Answer:
    _require_entitled(request, given.secret)
    require_strong(given.password)
    hashed = hash_password(given.password)
    person = services.engine.change(lambda lab: add_first_account(lab, given.name, hashed))
    begin_session(request, response, services.engine, person, None)
    warnings = _name_lab(services, given.lab_name, person.name)
    return answer(Message("signed_in", "Signed in as {name}.", name=person.name), warnings)


def _require_entitled(request: Request, given: str) -> None:
    if not is_at_this_computer(request):
        raise RefusedError(
            403,
            Message("claim_from_elsewhere", "Make the first account at the laboratory's computer."),
        )
    secret: str | None = request.app.state.claim_secret
    if not (secret and given.isascii() and secrets.compare_digest(given, secret)):
        raise RefusedError(
            403,
            Message(
                "claim_address_wrong",
                "This address is old, or not complete. soildaq prints a new one each time that "
                "it starts. Open the newest.",
            ),
        )


def _name_lab(services: Services, name: str, who: str) -> list[Message]:
    """The account stands even if the lab file cannot be changed."""
    try:
        return [] if name == services.settings.lab.name else name_lab(services, name, who)
    except UserError as error:
        return [
            Message(
                "lab_not_named",
                "Your account is made, but the laboratory's name is not saved. {why}",
                why=error.message,
            )
        ]
