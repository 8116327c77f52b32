"""Telling somebody else that all is well, since a dead computer can send no alert."""

import logging
import threading
import time
from base64 import b64encode
from urllib.parse import unquote, urlsplit

from pydantic import SecretStr

from daq.common.errors import UserError
from daq.daemon.listening import Listening
from daq.methods.consolidation.frames import Frames
from daq.operations.engine import Engine
from daq.operations.lab import Lab
from daq.settings.alerts import revealed, scheme_of

log = logging.getLogger(__name__)

_LOOK_S = 0.5
_TIMEOUT_S = 10.0
_RETRY_S = 10.0


def send_heartbeats(engine: Engine, listening: Listening, stopping: threading.Event) -> None:
    """To whatever URL the settings now give. A change to them brings a beat at once."""
    due_s, last_problem, last_table = 0.0, None, None
    while not stopping.wait(_LOOK_S):
        table = engine.lab.settings.alerts
        url, every_s = table.heartbeat_url, table.heartbeat_every_s
        if url is None or (table == last_table and time.monotonic() < due_s):
            continue
        try:
            problem = engine.ask(_gauge_problem) or listening.problem()
            problem = problem or ("not saving" if engine.save_error else _send(url))
        except UserError as error:
            problem = str(error)
        if problem != last_problem:
            log.warning("Heartbeat: %s", problem or "sent again")
        due_s = time.monotonic() + (min(every_s, _RETRY_S) if problem else every_s)
        last_problem, last_table = problem, table


def _gauge_problem(lab: Lab) -> str | None:
    states = {lab.health[logger.gauge.name].state for logger in lab.runners(Frames).loggers}
    none_answers = states and states <= {"failing", "starting"}
    return "no running test's gauge is answering" if none_answers else None


def _send(url: SecretStr) -> str | None:
    from urllib.error import HTTPError
    from urllib.request import Request, urlopen

    address = revealed(url)
    if scheme_of(url) not in ("http", "https"):
        return "its URL must begin with http:// or https://"
    try:
        parts = urlsplit(address)
        login, _, host = parts.netloc.rpartition("@")
        request = Request(parts._replace(netloc=host).geturl(), headers={"User-Agent": "soildaq"})
        if login:
            token = b64encode(unquote(login).encode()).decode()
            request.add_unredirected_header("Authorization", f"Basic {token}")
        urlopen(request, timeout=_TIMEOUT_S).close()
    except HTTPError as error:
        error.close()
        return f"the server answered {error.code}"
    except Exception:  # its text could quote the URL
        return "the server was not reached"
    return None
