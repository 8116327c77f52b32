"""A real mail server and a real webhook on loopback, each of which can go down and come back."""

import json
import socket
import threading
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

SECRET = "s3cr3t-token"


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Mail:
    def __init__(self):
        self.port, self.received, self._server = _free_port(), [], None
        self.url = f"mailto://127.0.0.1:{self.port}?from={SECRET}@lab.test&to=office@lab.test"

    async def handle_DATA(self, server, session, envelope):
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    @property
    def titles(self):
        return [mail["Subject"] for mail in self.received]

    def up(self):
        self._server = Controller(self, "127.0.0.1", self.port, ready_timeout=30)
        self._server.start()

    def down(self):
        if self._server:
            self._server.stop()
        self._server = None


class Hook:
    def __init__(self):
        self.port, self.received, self.gets, self._server = _free_port(), [], [], None
        self.url = f"json://127.0.0.1:{self.port}/{SECRET}"

    @property
    def titles(self):
        return [message["title"] for message in self.received]

    def up(self):
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                length = int(self.headers["Content-Length"])
                hook.received.append(json.loads(self.rfile.read(length)))
                self._ok()

            def do_GET(self):
                hook.gets.append(self.path)
                self._ok()

            def _ok(self):
                self.send_response(200)
                self.end_headers()

            def log_message(self, *words):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()

    def down(self):
        if self._server:
            self._server.shutdown()
            self._server.server_close()
        self._server = None
