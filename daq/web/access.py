"""Who is asking."""

import secrets
from typing import Annotated
from urllib.parse import unquote

from fastapi import Depends, HTTPException, Request

from daq.acquisition.engine import Engine
from daq.contact import OPERATOR_HEADER


def _engine(request: Request) -> Engine:
    engine: Engine = request.app.state.engine
    return engine


def _operator(request: Request) -> str:
    """Whoever holds the key file may act under any name."""
    offered = request.headers.get("Authorization", "").encode("latin-1")
    if not secrets.compare_digest(offered, f"Bearer {request.app.state.key}".encode()):
        raise HTTPException(401, "This needs the key that lies beside the database.")
    name = unquote(request.headers.get(OPERATOR_HEADER, ""))
    return "".join(filter(str.isprintable, name)).strip()[:100] or "operator"


EngineOf = Annotated[Engine, Depends(_engine)]
Operator = Annotated[str, Depends(_operator)]
