"""The JSON API behind the frames pages."""

from fastapi import APIRouter

router = APIRouter(prefix="/api", tags=["Frames"])
