"""Talking to the running daemon."""

import http.client
import json
import ssl
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from daq.common.errors import UnavailableError, UserError
from daq.daemon.contact import OPERATOR_HEADER, address_path, key_path, published

_TIMEOUT_S = 60.0


class NotServingError(UnavailableError):
    def __init__(self) -> None:
        super().__init__("soildaq is not running for this lab. Start it with `soildaq serve`.")


def _connect(address: str) -> http.client.HTTPConnection:
    parts = urlsplit(address)
    if parts.scheme == "http":
        return http.client.HTTPConnection(parts.netloc, timeout=_TIMEOUT_S)
    # The address is this computer's own, which the lab's certificate need not name.
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return http.client.HTTPSConnection(parts.netloc, timeout=_TIMEOUT_S, context=context)


class Client:
    def __init__(self, database: Path, operator: str = "") -> None:
        self._database = database
        self._operator = operator

    def get(self, *path: str) -> Any:
        return self._send("GET", path, None)

    def post(self, *path: str, **body: Any) -> Any:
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
                f"soildaq at {address} did not answer ({error}). Check `soildaq status`."
            ) from None
        finally:
            connection.close()
        if response.status == http.client.UNAUTHORIZED:
            raise NotServingError  # another lab's daemon has taken over a dead one's address
        if response.status >= http.client.BAD_REQUEST:
            raise UserError(answer["detail"])
        return answer
