"""The web application: routes, and errors as plain messages."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from daq import __version__
from daq.acquisition.engine import Engine
from daq.errors import NotFoundError, UnavailableError, UserError
from daq.validation import problem
from daq.web import api, bench_api


def create_app(engine: Engine, key: str) -> FastAPI:
    # FastAPI's own documentation pages need the internet.
    app = FastAPI(title="soildaq", version=__version__, docs_url=None, redoc_url=None)
    app.state.engine, app.state.key = engine, key
    app.include_router(api.router)
    app.include_router(bench_api.router)
    app.add_exception_handler(UserError, _refusal)
    app.add_exception_handler(RequestValidationError, _bad_request)
    app.add_exception_handler(Exception, _our_fault)

    @app.get("/healthz")
    def healthz() -> dict[str, str]:
        """200 while readings are being taken and saved."""
        if engine.ask(lambda lab: engine.save_error):
            raise UnavailableError("Readings are not being saved.")
        return {"status": "ok"}

    return app


def _refusal(request: Request, error: Exception) -> JSONResponse:
    statuses = {NotFoundError: 404, UnavailableError: 503}
    status = next((code for kind, code in statuses.items() if isinstance(error, kind)), 400)
    return JSONResponse({"detail": str(error)}, status)


def _bad_request(request: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, RequestValidationError)
    problems = (problem({**each, "loc": each["loc"][1:]}) for each in error.errors())
    detail = "\n".join(f"{key or 'The request'} {text}" for key, text in problems)
    return JSONResponse({"detail": detail.encode(errors="replace").decode()}, 422)


def _our_fault(request: Request, error: Exception) -> JSONResponse:
    return JSONResponse({"detail": "An internal error occurred; see soildaq's log."}, 500)
