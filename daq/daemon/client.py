"""Talking to the running daemon."""

import http.client
import json
import ssl
from pathlib import Path
from typing import Any, cast
from urllib.parse import quote, urlsplit

from daq.common.errors import UnavailableError, UserError
from daq.common.messages import Audience, Message, MessageJson, Value, as_message
from daq.daemon.contact import address_path, key_path, published
from daq.web import OPERATOR_HEADER

_TIMEOUT_S = 60.0


class NotServingError(UnavailableError):
    def __init__(self) -> None:
        super().__init__(
            Message(
                "daemon_not_running",
                "soildaq is not running for this lab.",
                terminal="Start it with `soildaq serve`.",
            )
        )


class _ReceivedMessage(Message):
    """One that the daemon has worded already."""

    def __init__(self, sent: MessageJson) -> None:
        super().__init__(sent["code"], "")
        self.values = cast("dict[str, Value]", sent["values"])
        self._sent = sent

    def worded_for(self, audience: Audience) -> str:
        return self._sent["message"] if audience == "terminal" else self._sent["text"]


def _connect(address: str) -> http.client.HTTPConnection:
    parts = urlsplit(address)
    if parts.scheme == "http":
        return http.client.HTTPConnection(parts.netloc, timeout=_TIMEOUT_S)
    # The address is this computer's own, which the lab's certificate need not name.
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return http.client.HTTPSConnection(parts.netloc, timeout=_TIMEOUT_S, context=context)


class Client:
    """Calls the JSON API: `get("tests", "T1")` is GET /api/tests/T1. A refusal is a UserError."""

    def __init__(self, database: Path, operator: str = "") -> None:
        self._database = database
        self._operator = operator

    def get(self, *path: str) -> Any:
        return self._send("GET", path, None)

    def post(self, *path: str, **body: object) -> Any:
        """Values that are None are left out."""
        given = {key: value for key, value in body.items() if value is not None}
        return self._send("POST", path, json.dumps(given).encode())

    def _send(self, method: str, path: tuple[str, ...], body: bytes | None) -> Any:
        address = published(address_path(self._database))
        if address is None:
            raise NotServingError
        headers = {
            "Authorization": f"Bearer {published(key_path(self._database))}",
            "Content-Type": "application/json",
            OPERATOR_HEADER: quote(self._operator, errors="replace"),
        }
        route = "/api/" + "/".join(quote(part, safe="", errors="replace") for part in path)
        connection = _connect(address)
        try:
            connection.request(method, route, body, headers)
            response = connection.getresponse()
            answer = json.loads(response.read())
        except (ConnectionRefusedError, ValueError):
            raise NotServingError from None
        except (OSError, http.client.HTTPException) as error:
            raise UnavailableError(
                Message(
                    "daemon_not_answering",
                    "soildaq at {address} did not answer ({reason}).",
                    terminal="Check `soildaq status`.",
                    address=address,
                    reason=str(error),
                )
            ) from None
        finally:
            connection.close()
        if response.status == http.client.UNAUTHORIZED:
            raise NotServingError  # another lab's daemon has taken over a dead one's address
        if response.status >= http.client.BAD_REQUEST:
            # A daemon that was started before an upgrade may send only the sentence.
            raise UserError(
                _ReceivedMessage(answer) if "code" in answer else as_message(answer["detail"])
            )
        return answer
