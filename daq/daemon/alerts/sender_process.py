"""The short-lived process that runs Apprise, so that the daemon never loads it.

It reads one JSON line for each message, and answers each with null or what went wrong. Apprise's
own words can quote the URL, so only the fixed phrases below ever leave here.
"""

import io
import json
import logging
import os
import re
import signal
import sys
import threading
from queue import SimpleQueue
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from apprise import Apprise

UNREADABLE = "Apprise does not understand this URL"
_REASONS = {
    r"connection refused|actively refused": "the connection was refused",
    r"name or service|name resolution|getaddrinfo|nodename": "the server's name was not found",
    r"unreachable|no route": "the network is unreachable",
    r"timed out": "the server did not answer in time",
    r"certificate|\[ssl|starttls": "a secure connection could not be made",
    r"\(53[045],|authenticat|error=40[13]": "the server did not accept the password or token",
    r"error=404": "the server does not know this address",
    r"error=429": "the server asks for fewer messages",
    r"error=5\d\d": "the server has a fault",
}


def notifier(url: str) -> "Apprise | None":
    """Apprise, set up for this URL; None if it cannot be."""
    import apprise

    if url.lower().startswith("mailto") and not re.search(r"[?&]format=", url):
        url += f"{'&' if '?' in url else '?'}format=text"
    try:
        service = apprise.Apprise.instantiate(url, asset=apprise.AppriseAsset(app_id="soildaq"))
    except Exception:  # its traceback could show the URL
        return None
    return None if service is None else apprise.Apprise(service)


def _send(apprise: "Apprise", message: dict[str, str]) -> str | None:
    said = io.StringIO()
    logging.basicConfig(stream=said, level=logging.DEBUG, force=True)
    if apprise.notify(
        message["body"], message["title"], notify_type=message["level"], body_format="text"
    ):
        return None
    found = (text for sign, text in _REASONS.items() if re.search(sign, said.getvalue(), re.I))
    return next(found, "the server did not take the message")


def _listen(lines: SimpleQueue[str]) -> None:
    """Die with the daemon: it cannot note a message sent after that, and would send it again."""
    for line in sys.stdin:
        lines.put(line)
    os._exit(0)


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the daemon's to handle
    if sys.platform != "win32":
        os.nice(5)
    answers, sys.stdout = sys.stdout, sys.stderr
    apprise = notifier(json.loads(sys.stdin.readline()))
    # Nothing is handed over before this line, so a daemon killed meanwhile leaves nothing to send.
    print(json.dumps(UNREADABLE if apprise is None else None), file=answers, flush=True)
    if apprise is None:
        return
    lines: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=[lines], daemon=True).start()
    while True:
        print(json.dumps(_send(apprise, json.loads(lines.get()))), file=answers, flush=True)


if __name__ == "__main__":
    _main()
