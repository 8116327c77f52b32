"""Adding routes so that their response models describe an answer and never alter it.

FastAPI would pass each answer through its model, which drops undeclared keys, turns whole numbers
into floats, and costs time. Here an answer is sent as it is. The tests set CHECK_VARIABLE, and
then an answer that does not fit its model fails the request.

A route's model is its return annotation. One that returns a Response holding JSON that is already
encoded gives `response_model=` to its decorator.
"""

import gzip
import inspect
import logging
import os
from collections.abc import Callable, Coroutine
from functools import cache, partial
from typing import Any

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.datastructures import DefaultPlaceholder
from fastapi.routing import APIRoute
from pydantic import TypeAdapter, ValidationError
from pydantic_core import SchemaValidator

from daq.common.messages import Message
from daq.web.refusals import RefusedError
from daq.web.stale_reports import WatchedRoute

CHECK_VARIABLE = "SOILDAQ_CHECK_RESPONSES"
_MOST_MISMATCHES_SHOWN = 12
_WITH_KEYS = ("typed-dict", "dataclass-args", "model-fields")

log = logging.getLogger(__name__)


class LightRoute(APIRoute):
    """A router's `route_class`. It puts off building the response model, which slows the start."""

    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        self.with_model = partial(APIRoute, path, endpoint, **options)
        model = options.pop("response_model")
        if isinstance(model, DefaultPlaceholder):
            model = inspect.get_annotations(endpoint, eval_str=True).get("return")
        if isinstance(model, type) and issubclass(model, Response):
            model = None
        super().__init__(path, endpoint, response_model=None, **options)
        self.response_model = model


def add_routes(app: FastAPI, router: APIRouter) -> None:
    """Takes the place of `app.include_router`."""
    is_checking = bool(os.environ.get(CHECK_VARIABLE))
    for route in router.routes:
        assert isinstance(route, APIRoute)
        model = route.response_model
        app.router.add_api_route(
            route.path,
            route.endpoint,
            methods=route.methods,
            name=route.name,
            status_code=route.status_code,
            dependencies=route.dependencies,
            response_class=route.response_class,
            response_model=Any if model else None,
            route_class_override=_checking(route) if model and is_checking else WatchedRoute,
        )


def _checking(declared: APIRoute) -> type[APIRoute]:
    @cache
    def validator() -> SchemaValidator:
        return SchemaValidator(_forbidding_extras(TypeAdapter(declared.response_model).core_schema))

    class CheckedRoute(WatchedRoute):
        def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
            handle = super().get_route_handler()

            async def handle_and_check(request: Request) -> Response:
                response = await handle(request)
                _check(f"{request.method} {declared.path}", validator(), response)
                return response

            return handle_and_check

    return CheckedRoute


def _forbidding_extras(schema: Any) -> Any:
    """A copy of pydantic's schema that refuses undeclared keys, unless a model allows them."""
    if isinstance(schema, list):
        return [_forbidding_extras(part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    copy = {key: _forbidding_extras(part) for key, part in schema.items()}
    if copy.get("type") in _WITH_KEYS and not _allows_extras(copy.get("cls")):
        copy["extra_behavior"] = "forbid"
    return copy


def _allows_extras(model: object) -> bool:
    """By its own word or a base's. Pydantic would pass it on to the models nested in it too."""
    if getattr(model, "__pydantic_config__", {}).get("extra") == "allow":
        return True
    return any(map(_allows_extras, getattr(model, "__orig_bases__", ())))


def _check(route: str, validator: SchemaValidator, response: Response) -> None:
    body = bytes(response.body)
    if response.headers.get("content-encoding") == "gzip":
        body = gzip.decompress(body)
    try:
        validator.validate_json(body, strict=True)
    except ValidationError as error:
        mismatches = "; ".join(
            f"{'.'.join(map(str, each['loc']))}: {each['msg']} (got {each['input']!r:.60})"
            for each in error.errors()[:_MOST_MISMATCHES_SHOWN]
        )
        message = Message(
            "answer_does_not_fit_model",
            "The answer of {route} does not fit its model. {mismatches}",
            route=route,
            mismatches=mismatches,
        )
        log.error("%s", message)
        raise RefusedError(500, message) from None
