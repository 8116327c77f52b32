"""The API's description of itself, which is built only when somebody asks for it."""

from collections.abc import Iterable
from typing import Any

from fastapi import APIRouter
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from daq import __version__
from daq.web.gate import PAGE_HEADER, PUBLIC_PATHS
from daq.web.refusals import Refusal
from daq.web.responses import LightRoute

_ABOUT = """Send `Authorization: Bearer TOKEN`. While soildaq listens only on its own computer,
most GET routes need no token there. A test is named as `T12`, or by the frame that it is on."""
_SECURITY_SCHEMES = {
    "token": {
        "type": "http",
        "scheme": "bearer",
        "description": "A token from `soildaq token add` or the Account page.",
    },
    "session": {
        "type": "apiKey",
        "in": "cookie",
        "name": "soildaq-8720",
        "description": "Set by `POST /api/session`. Its name ends with the port that soildaq "
        f"listens on. A request that changes anything also needs the header `{PAGE_HEADER}`.",
    },
}
_SCHEMAS = "#/components/schemas/"
_REFUSED = {
    "description": "Refused",
    "content": {"application/json": {"schema": {"$ref": f"{_SCHEMAS}Refusal"}}},
}


def describe_api(routers: Iterable[APIRouter]) -> dict[str, Any]:
    """The OpenAPI document."""
    declared = [route for router in routers for route in router.routes]
    routes = [each.with_model() if isinstance(each, LightRoute) else each for each in declared]
    document = get_openapi(title="soildaq", version=__version__, description=_ABOUT, routes=routes)
    document["security"] = [{name: []} for name in _SECURITY_SCHEMES]
    document["components"]["securitySchemes"] = _SECURITY_SCHEMES
    for path, operations in document["paths"].items():
        for operation in operations.values():
            operation["responses"].pop("422", None)
            operation["responses"] |= {"4XX": _REFUSED, "5XX": _REFUSED}
            if path in PUBLIC_PATHS:
                operation["security"] = []

    schemas = document["components"]["schemas"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]  # FastAPI's shape of a 422
    refusal = TypeAdapter(Refusal).json_schema(ref_template=_SCHEMAS + "{model}")
    schemas |= {**refusal.pop("$defs", {}), "Refusal": refusal}
    return document
