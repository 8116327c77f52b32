"""The JSON API for reading stored tests. The calculator's process does the work."""

from typing import Any

from fastapi import APIRouter

from daq.queries import views
from daq.web.access import ServicesOf

router = APIRouter(prefix="/api", tags=["Records"])


@router.get("/tests")
def tests(services: ServicesOf, sample: str | None = None, last: int = 50) -> dict[str, Any]:
    """Tests, newest first."""
    return services.calculator.run(views.tests, sample, max(1, min(last, 10_000)))


@router.get("/tests/{test}")
def results(test: str, services: ServicesOf) -> dict[str, Any]:
    """A test's results so far, as `soildaq results --json` gives them."""
    return services.calculator.run(views.results, test)


@router.get("/tests/{test}/readings")
def readings(test: str, services: ServicesOf, stage: int | None = None) -> dict[str, Any]:
    """A consolidation test's readings."""
    return services.calculator.run(views.readings, test, stage)


@router.get("/tests/{test}/history")
def history(test: str, services: ServicesOf) -> dict[str, Any]:
    """Everything that was done to a test."""
    return services.calculator.run(views.history, test)
