"""The JSON API behind the review pages."""

from fastapi import APIRouter

router = APIRouter(prefix="/api", tags=["Review"])
