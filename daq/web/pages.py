"""The pages. Each is one shell, filled in by its script from the JSON API."""

import gzip
from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import Environment, PackageLoader
from starlette.types import Scope

from daq.methods.catalogue import kind_of
from daq.operations.accounts import has_accounts
from daq.queries.lookup import find_test
from daq.settings.tables import LabTable
from daq.view.figures.description import STYLES
from daq.view.units import SYSTEMS
from daq.web.access import ServicesOf
from daq.web.gate import is_at_this_computer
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
    ("/frames/{subject}", "frame", "Frame", "/"),
    ("/outages", "outages", "Outages", "/"),
    ("/weigh", "weigh", "Weighing", "/weigh"),
    ("/cone", "cone", "Cone", "/cone"),
    ("/samples", "samples", "Samples", "/samples"),
    ("/sample", "sample", "Sample", "/samples"),
    ("/project", "project", "Project", "/samples"),
    ("/reports", "reports", "Reports", "/samples"),
    ("/instruments", "instruments", "Instruments", "/instruments"),
    ("/trace/{subject}", "trace", "Trace", "/samples"),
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
def test_page(subject: str, request: Request, services: ServicesOf) -> HTMLResponse:
    test = services.engine.ask(lambda lab: find_test(lab.store, subject, lab.frame_names))
    return _page(request, services, kind_of(test).page_script, test.name, "/samples")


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
