"""The JSON API behind the stations pages."""

from fastapi import APIRouter

router = APIRouter(prefix="/api", tags=["Bench"])
