"""The API describes its answers, its refusals and its authentication."""

import pytest

from daq.daemon.alerts import routes as alerts
from daq.daemon.backup import routes as backups
from daq.web.app import ROUTE_MODULES
from daq.web.openapi import describe_api


@pytest.fixture(scope="module")
def api():
    return describe_api(module.router for module in (*ROUTE_MODULES, alerts, backups))


def operations(api):
    for path, methods in api["paths"].items():
        for method, operation in methods.items():
            yield f"{method.upper()} {path}", operation


def names_its_keys(schema, api):
    if "$ref" in schema:
        return names_its_keys(api["components"]["schemas"][schema["$ref"].split("/")[-1]], api)
    if forms := schema.get("anyOf") or schema.get("oneOf"):
        return all(names_its_keys(form, api) for form in forms)
    return bool(schema.get("properties"))


def test_every_json_route_has_a_response_model(api):
    lacking = []
    for route, operation in operations(api):
        [success] = (each for status, each in operation["responses"].items() if status[0] == "2")
        content = success.get("content", {}).get("application/json")
        if content and not names_its_keys(content["schema"], api):
            lacking.append(route)
    assert lacking == []


def test_no_two_models_share_a_name(api):
    """Pydantic would tell them apart by their modules, as in daq__web__live__Status."""
    assert [name for name in api["components"]["schemas"] if "__" in name] == []


def test_only_signing_in_and_the_health_check_are_public(api):
    assert api["security"] == [{"token": []}, {"session": []}]
    assert api["components"]["securitySchemes"].keys() == {"token", "session"}
    public = {route for route, operation in operations(api) if operation.get("security") == []}
    assert public == {"POST /api/session", "DELETE /api/session", "GET /healthz"}


def test_every_route_refuses_in_one_shape(api):
    required = api["components"]["schemas"]["Refusal"]["required"]
    assert set(required) == {"detail", "code", "values", "message", "text"}
    for route, operation in operations(api):
        assert "422" not in operation["responses"], route
        schema = operation["responses"]["4XX"]["content"]["application/json"]["schema"]
        assert schema["$ref"].endswith("/Refusal"), route
