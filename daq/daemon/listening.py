"""The address and the certificate with which the pages are served, and changing them."""

import socket
import ssl
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.contact import address_path, publish
from daq.settings.lab import Settings
from daq.settings.tables import split_address

if TYPE_CHECKING:
    from daq.web.server import WebServer

ADDRESS_KEYS = ("listen", "tls_certificate", "tls_key")
_ANY_HOST = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_RESPONDING_S = 20.0


class Listening:
    """The open socket. It is taken before the web server exists, so a busy port is found early."""

    def __init__(self, settings: Settings) -> None:
        self._server: WebServer | None = None
        self._moving = threading.Lock()
        self._open(settings, split_address(settings.lab.listen), _tls_context(settings))

    def close(self) -> None:
        self._socket.close()

    def serve_through(self, server: "WebServer") -> None:
        self._server = server
        server.accept(self._socket, self._tls)

    def problem(self) -> str | None:
        """For the log: why the pages and the commands cannot be reached. None while they can."""
        with self._moving:
            if self._socket.fileno() < 0:
                return "the socket of the pages has closed"
        if self._server and not self._server.is_responding(_RESPONDING_S):
            return "the web server is not responding"
        return None

    def check(self, settings: Settings) -> None:
        """Raise UserError if this address or certificate surely cannot be used."""
        if not self._differs(settings):
            return
        _tls_context(settings)
        host, port = self._address_for(settings)
        # Its own port cannot be tried while it is held, but the host can.
        _listen(settings, host, 0 if port == self._address[1] else port).close()

    @contextmanager
    def moved_to(self, settings: Settings) -> Iterator[UserError | None]:
        """Take the new address, or give the reason for keeping the old.

        New requests wait until the block ends, so that none meets the other address's rules.
        If the block is refused, the old address is taken again.
        """
        failure = None
        try:
            self.check(settings)
        except UserError as error:
            failure = error
        if failure or not self._differs(settings):
            yield failure
            return
        assert self._server
        with self._moving:
            self._server.pause()
            before = self._settings
            try:
                yield self._move(settings)
            except UserError:
                self._move(before)
                raise
            finally:
                self._server.accept(self._socket, self._tls)
                publish(address_path(settings.database), self.url)

    def _move(self, settings: Settings) -> UserError | None:
        self._socket.close()  # first, since the new address may overlap it
        try:
            self._open(settings, self._address_for(settings), _tls_context(settings))
        except UserError as error:
            self._open(self._settings, self._address, self._tls)
            return error
        return None

    def _open(
        self, settings: Settings, address: tuple[str, int], tls: ssl.SSLContext | None
    ) -> None:
        self._socket = _listen(settings, *address)
        self._address: tuple[str, int] = self._socket.getsockname()[:2]
        self._settings, self._tls, self.url = settings, tls, _url(self._socket, tls)

    def _differs(self, settings: Settings) -> bool:
        old, new = self._settings.lab, settings.lab
        return any(getattr(old, key) != getattr(new, key) for key in ADDRESS_KEYS)

    def _address_for(self, settings: Settings) -> tuple[str, int]:
        """If the lab file gives port 0, which means any port, the present one is kept."""
        host, port = split_address(settings.lab.listen)
        return host, port or self._address[1]


def _url(listener: socket.socket, tls: ssl.SSLContext | None) -> str:
    host, port = listener.getsockname()[:2]
    host = _ANY_HOST.get(host, host)
    if ":" in host:
        host = f"[{host}]"
    scheme = "https" if tls else "http"
    return f"{scheme}://{host}:{port}"


def _tls_context(settings: Settings) -> ssl.SSLContext | None:
    lab = settings.lab
    if lab.tls_certificate is None and lab.tls_key is None:
        return None
    if lab.tls_certificate is None or lab.tls_key is None:
        raise UserError(
            Message(
                "tls_file_missing",
                "{lab_file}: HTTPS needs both a certificate and its key.",
                terminal="lab.tls_certificate and lab.tls_key go together.",
                lab_file=settings.path,
            )
        )
    files = settings.path.parent / lab.tls_certificate, settings.path.parent / lab.tls_key
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(*files, password="")
    except OSError as error:
        raise UserError(
            Message(
                "tls_files_unusable",
                "{lab_file}: the certificate for HTTPS cannot be used ({reason}).",
                terminal="lab.tls_certificate and lab.tls_key must name a PEM certificate "
                "and its key, with no password.",
                lab_file=settings.path,
                reason=error.strerror,
            )
        ) from None
    return context


def _listen(settings: Settings, host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise UserError(
            Message(
                "cannot_listen",
                "{lab_file}: cannot listen on {address} ({reason}).",
                terminal="Stop what uses it, or choose another address in lab.listen.",
                lab_file=settings.path,
                address=settings.lab.listen,
                reason=error.strerror,
            )
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
