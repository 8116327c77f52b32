"""The JSON API behind the samples pages."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from daq import browsing
from daq.web.access import ServicesOf

router = APIRouter(prefix="/api", tags=["Samples"])

Search = Annotated[str, Query(max_length=200, description="Text in the code or in any detail.")]
Limit = Annotated[int, Query(ge=1, le=10_000)]


@router.get("/samples")
def samples(services: ServicesOf, search: Search = "", limit: Limit = 50) -> dict[str, Any]:
    """Samples with their details: an exact match, then the last changed first."""
    return services.calculator.run(browsing.search, "sample", search.strip(), limit)


@router.get("/projects")
def projects(services: ServicesOf, search: Search = "", limit: Limit = 50) -> dict[str, Any]:
    """Projects with their details: an exact match, then the last changed first."""
    return services.calculator.run(browsing.search, "project", search.strip(), limit)
