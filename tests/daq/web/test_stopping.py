"""Stopping the web server while it has a request in hand."""

import http.client
import logging
import socket
import threading

import pytest
from fastapi import FastAPI

from daq.web import server


def test_a_slow_request_loses_its_connection_and_logs_no_fault(monkeypatch, caplog):
    monkeypatch.setattr(server, "_FINISHING_S", 0.2)
    app, begun, released = FastAPI(), threading.Event(), threading.Event()

    @app.get("/slow")
    def slow():
        begun.set()
        released.wait(30)

    listener = socket.create_server(("127.0.0.1", 0))
    client = http.client.HTTPConnection(*listener.getsockname(), timeout=30)
    try:
        with server.WebServer(app) as web:
            web.accept(listener, None)
            client.request("GET", "/slow")
            assert begun.wait(30)
        with pytest.raises(ConnectionError):
            client.getresponse()
    finally:
        released.set()
        client.close()
    assert [each.message for each in caplog.records if each.levelno >= logging.WARNING] == []
