"""The web application, put together from its routes."""

from collections.abc import Sequence
from functools import cache
from types import ModuleType

from fastapi import APIRouter, FastAPI

from daq.operations.learning import Learnings
from daq.web import live, pages
from daq.web.attempts import SignInAttempts
from daq.web.gate import Gate
from daq.web.openapi import describe_api
from daq.web.refusals import handle_refusals
from daq.web.responses import add_routes
from daq.web.routes import (
    account,
    calibration,
    chosen_results,
    claim,
    corrections,
    display_checks,
    export,
    frames,
    health,
    imports,
    jobs,
    learning,
    operating,
    outages,
    records,
    reports,
    review,
    samples,
    settings,
    stations,
    tins,
)
from daq.web.services import Services

# A new kind of test adds its routes here.
ROUTE_MODULES: list[ModuleType] = [
    live,
    frames,
    operating,
    outages,
    records,
    corrections,
    review,
    samples,
    jobs,
    stations,
    tins,
    imports,
    reports,
    export,
    calibration,
    display_checks,
    learning,
    chosen_results,
    settings,
    account,
    claim,
    health,
    pages,
]


def create_app(services: Services, key: str, more_routers: Sequence[APIRouter] = ()) -> FastAPI:
    """Whoever sends `key` as their token acts as an engineer."""
    app = FastAPI(docs_url=None, redoc_url=None)  # FastAPI's own manual needs the internet
    app.state.services = services
    app.state.live = live.LiveView(services)
    app.state.attempts = SignInAttempts()
    app.state.learnings = Learnings(services.ports_in_use)
    app.state.claim_secret = None  # `soildaq serve` sets one
    app.add_middleware(Gate, services=services, key=key)
    handle_refusals(app)
    pages.handle_unknown_addresses(app)
    routers = [*(module.router for module in ROUTE_MODULES), *more_routers]
    for router in routers:
        add_routes(app, router)
    app.mount("/static", pages.Assets())
    app.openapi = cache(lambda: describe_api(routers))  # type: ignore[method-assign]
    return app
