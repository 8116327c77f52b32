"""The checks that every request passes before any route sees it. What is not allowed is refused."""

import ipaddress
import secrets
import socket
import time
from typing import Literal
from urllib.parse import quote, unquote, urlsplit

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as AsgiMessage

from daq.common.errors import UnavailableError
from daq.common.messages import Message
from daq.operations.accounts import has_accounts
from daq.operations.lab import Lab
from daq.queries.accounts import Person, person_for_session, person_for_token
from daq.settings.tables import LabTable, split_address
from daq.web import OPERATOR_HEADER
from daq.web.refusals import RefusedError, refusal_for
from daq.web.services import Services

PAGE_HEADER = "X-Soildaq-Page"  # another site's form or script cannot send this
PUBLIC_PATHS = ("/healthz", "/login", "/api/session")
SIGN_IN_FIRST = Message("not_signed_in", "Sign in first.")
_FOR_ANY_ACCOUNT = ("/api/password",)
_WHILE_UNCLAIMED = ("/welcome", "/api/claim")  # public until there is an account
_PROXY_HEADERS = ("x-forwarded", "forwarded", "via", "x-real-ip")
_LARGE_ROUTES = "/api/imports/"
_MOST_BYTES, _MOST_IMPORT_BYTES = 1_000_000, 70_000_000
_REMEMBERED_S = 5.0
_HEADERS = {
    # plotly.js writes style attributes; no script may be inline or from elsewhere.
    b"content-security-policy": b"default-src 'self'; style-src 'self' 'unsafe-inline'; "
    b"img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    b"x-content-type-options": b"nosniff",
    b"referrer-policy": b"same-origin",
    b"cache-control": b"no-store",
}


def cookie_name(request: Request) -> str:
    """Browsers share cookies between ports, and one computer may serve several labs."""
    return f"soildaq-{request.scope['server'][1]}"


def is_at_this_computer(request: Request) -> bool:
    """A loopback connection, with no sign of a proxy that brings it from elsewhere."""
    is_proxied = any(name.startswith(_PROXY_HEADERS) for name in request.headers)
    peer = request.client.host if request.client else ""
    return _is_loopback(peer) and _is_loopback(_host(request)) and not is_proxied


class Gate:
    """Middleware. It leaves who is asking, or None, in `request.state.person`."""

    def __init__(self, app: ASGIApp, services: Services, key: str) -> None:
        self._app = app
        self._services = services
        self._engine = services.engine
        self._key = key.encode()
        # By kind and secret: the person, when they were looked up, and the engine's changes then.
        self._known: dict[tuple[str, str], tuple[Person, float, int]] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_with_headers(message: AsgiMessage) -> None:
            if message["type"] == "http.response.start":
                own = {name for name, _ in message["headers"]}
                message["headers"] += [each for each in _HEADERS.items() if each[0] not in own]
            await send(message)

        request = Request(scope)
        try:
            handler = await self._admit(request) or self._app
        except (RefusedError, UnavailableError) as error:
            handler = refusal_for(request, error)
        await handler(scope, _limited(receive, _most_bytes(request)), send_with_headers)

    async def _admit(self, request: Request) -> Response | None:
        """Raises a refusal, or gives a redirection to the sign-in page, or else lets it pass."""
        path, is_change = request.scope["path"], request.method not in ("GET", "HEAD")
        self._check_host(request)
        if is_change:
            _check_origin(request)
        is_public = path in PUBLIC_PATHS or (path.startswith("/static/") and not is_change)
        if path in _WHILE_UNCLAIMED:
            is_public = not await run_in_threadpool(self._engine.ask, has_accounts)
        person = request.state.person = await self._identify(request, is_change)
        # The sign-in page explains a one-time address that has been used.
        needs_account = is_change or path in _WHILE_UNCLAIMED or not self._may_look(request)
        if person is None and not is_public and needs_account:
            if not is_change and "text/html" in request.headers.get("accept", ""):
                wanted = f"{quote(path)}?{request.scope['query_string'].decode('latin-1')}"
                return RedirectResponse(f"/login?next={quote(wanted.rstrip('?'))}", 303)
            raise RefusedError(401, SIGN_IN_FIRST)
        is_open = is_public or path in _FOR_ANY_ACCOUNT
        if person and is_change and not is_open and not person.may("technician"):
            raise RefusedError(
                403, Message("viewer_cannot_change", "A viewer can look, but not change anything.")
            )
        length = request.headers.get("content-length", "")
        if length.isdecimal() and int(length[:20]) > _most_bytes(request):
            raise _too_large(_most_bytes(request))
        return None

    def _check_host(self, request: Request) -> None:
        """A foreign name that resolves here is how a web page gets at a private network."""
        host = _host(request)
        names = _own_names(self._services.settings.lab)
        if not (_is_loopback(host) or host == request.scope["server"][0] or host in names):
            raise RefusedError(
                400,
                Message(
                    "unknown_host",
                    "soildaq does not answer to this name.",
                    terminal="Add the name to lab.hosts in the lab file.",
                    page="Ask whoever set soildaq up to add the name to the lab file.",
                ),
            )

    def _may_look(self, request: Request) -> bool:
        """At the computer itself, with nothing in between, looking needs no account."""
        return _is_local(self._services.settings.lab) and is_at_this_computer(request)

    async def _identify(self, request: Request, is_change: bool) -> Person | None:
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            if secrets.compare_digest(secret.encode("latin-1"), self._key):
                name = unquote(request.headers.get(OPERATOR_HEADER, ""))
                name = "".join(filter(str.isprintable, name)).strip()[:100]
                return Person(name or "operator", "engineer", has_account=False)
            if person := await self._person("token", secret):
                return person
            raise RefusedError(401, Message("token_not_valid", "That token is not valid."))
        secret = request.cookies.get(cookie_name(request), "")
        if secret and is_change and PAGE_HEADER not in request.headers:
            raise RefusedError(
                403, Message("not_from_a_page", "That request did not come from a soildaq page.")
            )
        return await self._person("session", secret) if secret else None

    async def _person(self, kind: Literal["token", "session"], secret: str) -> Person | None:
        """Remembered briefly, so that pages that poll do not keep the engine busy."""

        def look_up(lab: Lab) -> Person | None:
            if kind == "token":
                return person_for_token(lab.store, secret)
            return person_for_session(lab.store, secret, lab.timeline.now())

        changes = self._engine.changes
        person, at_s, then = self._known.get((kind, secret), (None, 0.0, -1))
        if then != changes or time.monotonic() - at_s > _REMEMBERED_S:
            person = await run_in_threadpool(self._engine.ask, look_up)
            self._known.pop((kind, secret), None)
            if person:
                self._known[kind, secret] = person, time.monotonic(), changes
        return person


def _host(request: Request) -> str:
    try:
        return urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
    except ValueError:
        return ""


def _is_local(lab: LabTable) -> bool:
    return _is_loopback(split_address(lab.listen)[0]) and not lab.hosts


def _own_names(lab: LabTable) -> set[str]:
    names = [*lab.hosts, split_address(lab.listen)[0]]
    if not _is_local(lab):
        names += [socket.gethostname(), f"{socket.gethostname()}.local"]
    return {name.lower() for name in names}


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _check_origin(request: Request) -> None:
    origin = request.headers.get("origin")
    is_foreign = origin is not None and origin.partition("://")[2] != request.headers.get("host")
    if is_foreign or request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
        raise RefusedError(
            403, Message("from_another_site", "Another site may not change anything here.")
        )


def _most_bytes(request: Request) -> int:
    return _MOST_IMPORT_BYTES if request.scope["path"].startswith(_LARGE_ROUTES) else _MOST_BYTES


def _too_large(most_bytes: int) -> RefusedError:
    most_mb = most_bytes // 10**6
    return RefusedError(
        413, Message("request_too_large", "The request is over {most_mb} MB.", most_mb=most_mb)
    )


def _limited(receive: Receive, most_bytes: int) -> Receive:
    """A body that gave no length is counted as it comes."""
    count = 0

    async def counting() -> AsgiMessage:
        nonlocal count
        message = await receive()
        count += len(message.get("body", b""))
        if count > most_bytes:
            raise _too_large(most_bytes)
        return message

    return counting
