"""What a route can ask for.

The gate has already refused those who must sign in first, and any change by a viewer.
"""

from typing import Annotated

from fastapi import Depends, Request

from daq.common.messages import Message
from daq.operations.engine import Engine
from daq.queries.accounts import Person
from daq.web.gate import SIGN_IN_FIRST
from daq.web.refusals import RefusedError
from daq.web.services import Services


async def _services(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


async def _engine(request: Request) -> Engine:
    return (await _services(request)).engine


async def _person(request: Request) -> Person:
    person: Person | None = request.state.person
    if person is None:
        raise RefusedError(401, SIGN_IN_FIRST)
    return person


async def _operator(request: Request) -> str:
    return (await _person(request)).name


async def _engineer(request: Request) -> str:
    person = await _person(request)
    if not person.may("engineer"):
        raise RefusedError(403, Message("engineer_only", "Only an engineer may do this."))
    return person.name


ServicesOf = Annotated[Services, Depends(_services)]
EngineOf = Annotated[Engine, Depends(_engine)]
SignedIn = Annotated[Person, Depends(_person)]
Operator = Annotated[str, Depends(_operator)]  # the name to record
Engineer = Annotated[str, Depends(_engineer)]
