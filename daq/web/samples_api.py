"""The JSON API behind the samples pages."""

from fastapi import APIRouter

router = APIRouter(prefix="/api", tags=["Samples"])
