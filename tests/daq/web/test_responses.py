import asyncio
import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from fastapi import APIRouter, FastAPI, Response
from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from daq.web.responses import CHECK_VARIABLE, add_routes


class Tin(TypedDict):
    mass_g: float


@with_config(ConfigDict(extra="allow"))
class Tins(TypedDict):
    tins: list[Tin]


def fetch(value, path):
    """The status and body that a route which returns this value sends."""
    router, app, sent = APIRouter(), FastAPI(), []

    @router.get("/plain")
    def plain() -> Tins:
        return value

    @router.get("/encoded", response_model=Tins)
    def encoded() -> Response:
        content = gzip.compress(json.dumps(value).encode())
        return Response(content, headers={"Content-Encoding": "gzip"})

    async def send(message):
        sent.append(message)

    add_routes(app, router)
    scope = {"type": "http", "method": "GET", "path": path, "query_string": b"", "headers": []}
    with ThreadPoolExecutor() as pool:  # the browser tests leave an event loop on this thread
        pool.submit(asyncio.run, app(scope, None, send)).result()
    return sent[0]["status"], sent[1]["body"]


def test_an_answer_that_fits_is_sent_as_it_is():
    assert fetch({"tins": [{"mass_g": 20}]}, "/plain") == (200, b'{"tins":[{"mass_g":20}]}')


@pytest.mark.parametrize("path", ["/plain", "/encoded"])
@pytest.mark.parametrize(
    ("tin", "key"),
    [({"mass_g": 1, "lid": 2}, "lid"), ({"mass_g": "1"}, "mass_g"), ({}, "mass_g")],
)
def test_under_test_a_mismatch_names_the_route_and_the_key(path, tin, key):
    status, body = fetch({"tins": [tin]}, path)
    assert status == 500
    assert f"GET {path}" in body.decode()
    assert f"tins.0.{key}" in body.decode()


def test_a_model_may_allow_keys_of_any_name():
    assert fetch({"tins": [], "oven": 1}, "/plain")[0] == 200


def test_in_a_laboratory_nothing_is_checked_or_dropped(monkeypatch):
    monkeypatch.delenv(CHECK_VARIABLE)
    assert fetch({"tins": [{"lid": 2}]}, "/plain") == (200, b'{"tins":[{"lid":2}]}')
