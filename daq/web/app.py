"""The web application: routes, and errors as plain messages."""

from functools import cache

from fastapi import APIRouter, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.openapi.utils import get_openapi
from fastapi.responses import JSONResponse

from analysis.errors import DataError
from daq import __version__
from daq.common.errors import NotFoundError, UnavailableError, UserError
from daq.common.messages import as_message
from daq.common.validation import problem
from daq.daemon.alerts import routes as alerts_api
from daq.daemon.backup import routes as keeping_api
from daq.store.inspection import first_fault
from daq.web import live, pages
from daq.web.attempts import Attempts
from daq.web.gate import Gate
from daq.web.responses import add_routes
from daq.web.routes import account as account_api
from daq.web.routes import calibration as calibration_api
from daq.web.routes import chosen_results as chosen_results_api
from daq.web.routes import corrections as corrections_api
from daq.web.routes import export as export_api
from daq.web.routes import frames as frames_api
from daq.web.routes import imports as imports_api
from daq.web.routes import operating as operating_api
from daq.web.routes import outages as outages_api
from daq.web.routes import records as records_api
from daq.web.routes import reports as reports_api
from daq.web.routes import review as review_api
from daq.web.routes import samples as samples_api
from daq.web.routes import stations as stations_api
from daq.web.routes import tins as tins_api
from daq.web.services import Services

_ROUTERS = (
    live,
    frames_api,
    operating_api,
    outages_api,
    records_api,
    corrections_api,
    review_api,
    samples_api,
    stations_api,
    tins_api,
    imports_api,
    reports_api,
    export_api,
    calibration_api,
    chosen_results_api,
    keeping_api,
    alerts_api,
    account_api,
    pages,
)
_ABOUT = """Send `Authorization: Bearer TOKEN`. A refusal is `{"detail": "what is wrong"}`.
A test is named as `T12`, or by the frame that it is on."""


def create_app(services: Services, key: str) -> FastAPI:
    # FastAPI's own documentation pages need the internet.
    app = FastAPI(
        title="soildaq", version=__version__, description=_ABOUT, docs_url=None, redoc_url=None
    )
    engine = services.engine
    app.state.services, app.state.live = services, live.LiveView(services)
    app.state.attempts = Attempts()
    app.add_middleware(Gate, services=services, key=key)
    health = APIRouter()
    app.add_exception_handler(DataError, _refusal)
    app.add_exception_handler(UserError, _refusal)
    app.add_exception_handler(RequestValidationError, _bad_request)
    app.add_exception_handler(Exception, _our_fault)

    @health.get("/healthz")
    def healthz() -> dict[str, str]:
        """200 while readings are being taken and saved."""
        if engine.ask(lambda lab: engine.save_error):
            raise UnavailableError("Readings are not being saved.")
        return {"status": "ok"}

    routers = [*(module.router for module in _ROUTERS), health]
    for router in routers:
        add_routes(app, router)
    app.mount("/static", pages.Assets())
    routes = [route for router in routers for route in router.routes]
    app.openapi = cache(  # type: ignore[method-assign]
        lambda: get_openapi(title="soildaq", version=__version__, description=_ABOUT, routes=routes)
    )
    return app


def _refusal(request: Request, error: Exception) -> JSONResponse:
    statuses = {NotFoundError: 404, UnavailableError: 503}
    status = next((code for kind, code in statuses.items() if isinstance(error, kind)), 400)
    message = error.message if isinstance(error, UserError) else as_message(str(error))
    return JSONResponse({"detail": str(message), **message.json()}, status)


def _bad_request(request: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, RequestValidationError)
    problems = (problem({**each, "loc": each["loc"][1:]}) for each in error.errors())
    detail = "\n".join(f"{key or 'The request'} {text}" for key, text in problems)
    return JSONResponse({"detail": detail.encode(errors="replace").decode()}, 422)


def _our_fault(request: Request, error: Exception) -> JSONResponse:
    if fault := first_fault(request.app.state.services.settings.database):
        return JSONResponse({"detail": f"The database is damaged. {fault.text}"}, 500)
    return JSONResponse({"detail": "An internal error occurred; see soildaq's log."}, 500)
