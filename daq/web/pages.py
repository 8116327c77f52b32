"""The pages. Each is one shell, filled in by its script from the JSON API."""

import gzip
from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlencode

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import Environment, PackageLoader
from starlette.types import Scope

from daq.common.errors import NotFoundError
from daq.common.messages import Message
from daq.methods.catalogue import kind_of
from daq.methods.lookup import find_project, find_sample
from daq.operations.accounts import has_accounts
from daq.operations.lab import Lab
from daq.queries.lookup import find_test
from daq.settings.tables import LabTable
from daq.store.connect import reading
from daq.store.rows import TestRow
from daq.store.sample_names import namesakes, sample_code
from daq.view.figures.description import STYLES
from daq.view.units import SYSTEMS
from daq.web.access import ServicesOf
from daq.web.gate import is_at_this_computer
from daq.web.refusals import NO_SUCH_ADDRESS, refusal_for
from daq.web.responses import LightRoute
from daq.web.services import Services

router = APIRouter(include_in_schema=False, route_class=LightRoute)

_STATIC = Path(__file__).parent / "static"
_SHELL = Environment(loader=PackageLoader("daq.web"), autoescape=True).get_template("page.html")
# Browsers refuse a module by its type, and Windows' registry often has the wrong one.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}

# The address, the script in static/pages, the title, and the tab that is marked as current.
_PAGES = (
    ("/", "overview", "Laboratory", "/"),
    ("/unreported", "unreported", "Tests in no report", "/"),
    ("/outages", "outages", "Outages", "/"),
    ("/weigh", "weigh", "Weighing", "/weigh"),
    ("/cone", "cone", "Cone", "/cone"),
    ("/samples", "samples", "Samples", "/samples"),
    ("/add-samples", "samples-many", "Add many samples", "/samples"),
    ("/search", "search", "Search", ""),
    ("/reports", "reports", "Reports", "/samples"),
    ("/instruments", "instruments", "Instruments", "/instruments"),
    ("/calibration", "calibration", "Calibration", "/instruments"),
    ("/account", "account", "Account", ""),
    ("/records", "records", "Records", ""),
    ("/settings", "settings", "Settings", "/settings"),
    ("/setup", "setup", "Setting up", "/settings"),
)


class Assets(StaticFiles):
    """The static files. A browser checks them each time, so that an upgrade shows at once."""

    def __init__(self) -> None:
        super().__init__(directory=_STATIC)

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers["Cache-Control"] = "no-cache"
        if kind := _TYPES.get(Path(path).suffix):
            response.headers["Content-Type"] = f"{kind}; charset=utf-8"
        return response


def _page(
    request: Request, services: Services, script: str, title: str, tab: str | None, **more: object
) -> HTMLResponse:
    """A page with no tab is seen before signing in, so it does not name the laboratory."""
    settings, person = services.settings, request.state.person
    context = {
        **more,
        "person": asdict(person) if person else None,
        # A code may hold a slash or be "..", so it travels in the query.
        "subject": request.path_params.get("subject") or request.query_params.get("code"),
        "units": asdict(SYSTEMS[settings.lab.units]),
        "styles": {role: asdict(style) for role, style in STYLES.items()},
        "demo_frames": getattr(request.app.state, "demo_frames", None),
        "plotly": f"/static/plotly.js?{_plotly_version()}",
    }
    page = _SHELL.render(
        lab="soildaq" if tab is None else settings.lab.name,
        title=title,
        script=script,
        has_style=(_STATIC / "pages" / f"{script}.css").exists(),
        tab=tab,
        context=context,
    )
    return HTMLResponse(page)


def _route(script: str, title: str, tab: str) -> Callable[..., object]:
    async def route(request: Request, services: ServicesOf) -> HTMLResponse:
        return _page(request, services, script, title, tab)

    return route


for _address, *_details in _PAGES:
    router.get(_address)(_route(*_details))


@router.get("/login")
def login_page(request: Request, services: ServicesOf) -> HTMLResponse:
    is_claimed = services.engine.ask(has_accounts)
    return _page(request, services, "login", "Sign in", None, is_claimed=is_claimed)


@router.get("/welcome")
def welcome_page(request: Request, services: ServicesOf) -> Response:
    if services.engine.ask(has_accounts):
        return RedirectResponse("/setup", 303)
    name = services.settings.lab.name
    is_offered = name != LabTable().name and is_at_this_computer(request)
    return _page(request, services, "welcome", "Welcome", None, name=name if is_offered else "")


@router.get("/tests/{subject}")
def test_page(subject: str, request: Request, services: ServicesOf) -> Response:
    test = _find_test(services, subject)
    if services.engine.ask(lambda lab: _is_shared_name(lab, subject, test)):
        return RedirectResponse(f"/search?{urlencode({'text': subject})}", 303)
    return _page(request, services, kind_of(test).page_script, test.name, "/samples")


def _find_test(services: Services, reference: str) -> TestRow:
    return services.engine.ask(lambda lab: find_test(lab.store, reference, lab.frame_names))


def _is_shared_name(lab: Lab, reference: str, test: TestRow) -> bool:
    return reference == test.sample and bool(namesakes(lab.store, reference))


@router.get("/trace/{subject}")
def trace_page(subject: str, request: Request, services: ServicesOf) -> HTMLResponse:
    _find_test(services, subject)
    return _page(request, services, "trace", "Trace", "/samples")


@router.get("/frames/{subject}")
def frame_page(subject: str, request: Request, services: ServicesOf) -> HTMLResponse:
    if subject not in services.engine.ask(lambda lab: list(lab.frame_names)):
        raise NotFoundError(Message("no_such_frame", "There is no frame {frame!r}.", frame=subject))
    return _page(request, services, "frame", "Frame", "/")


@router.get("/sample")
def sample_page(request: Request, services: ServicesOf, code: str = "") -> Response:
    with reading(services.settings.database) as store:
        stored = find_sample(store, sample_code(store, code)).code
    if stored != code:
        return RedirectResponse(f"/sample?{urlencode({'code': stored})}", 303)
    return _page(request, services, "sample", "Sample", "/samples")


@router.get("/project")
def project_page(request: Request, services: ServicesOf, code: str = "") -> HTMLResponse:
    with reading(services.settings.database) as store:
        find_project(store, code)
    return _page(request, services, "project", "Project", "/samples")


def handle_unknown_addresses(app: FastAPI) -> None:
    app.add_exception_handler(NotFoundError, _not_found)
    app.add_exception_handler(404, _not_found)


def _not_found(request: Request, error: Exception) -> Response:
    """The gate has already sent a stranger to sign in, whether or not the address exists.

    It lets anyone ask for a static file, so that refusal must not name the laboratory.
    """
    is_page = not f"{request.scope['path']}/".startswith(("/api/", "/static/", "/favicon.ico/"))
    if not is_page or request.method != "GET":
        return refusal_for(request, error)
    problem = error.message if isinstance(error, NotFoundError) else NO_SUCH_ADDRESS
    wanted = request.path_params.get("subject") or request.query_params.get("code")
    about = {"problem": problem.worded_for("page"), "wanted": wanted}
    page = _page(request, request.app.state.services, "not-found", "Not found", "", **about)
    page.status_code = 404
    return page


@router.get("/static/plotly.js")
def plotly(request: Request) -> Response:
    headers = {"Cache-Control": "max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("accept-encoding", ""):
        content, headers["Content-Encoding"] = _compressed_plotly(), "gzip"
    else:
        content = gzip.decompress(_compressed_plotly())
    return Response(content, media_type=_TYPES[".js"], headers=headers)


@cache
def _plotly_version() -> str:
    return version("plotly")


@cache
def _compressed_plotly() -> bytes:
    package = find_spec("plotly")  # found, not imported: only its JavaScript is used
    assert package and package.origin
    script = Path(package.origin).parent / "package_data" / "plotly.min.js"
    return gzip.compress(script.read_bytes(), 4)
