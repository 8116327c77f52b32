"""The whole conversation as a JSON file, and reading such a file back.

Each character of a string stands for one byte on the wire.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from drivers.identify.checking import Exchange
from drivers.identify.matching import Evidence
from drivers.identify.person import Kind
from drivers.identify.positions import Contact, Position, Registers, Table, read_typed
from drivers.line_settings import LineSettings

_FORMAT = "soildaq transcript 1"


@dataclass
class Transcript:
    """`check` is what the real driver of `instrument` exchanged at the last position."""

    kind: Kind
    port: str
    outcome: str = "unfinished"
    evidence: Evidence | None = None
    instrument: Table | None = None
    slack: float = 0.0
    check: Sequence[Exchange] = ()
    events: Sequence[dict[str, Any]] = field(default_factory=list)

    def text(self) -> str:
        content = {
            "format": _FORMAT,
            "kind": self.kind,
            "port": self.port,
            "outcome": self.outcome,
            "instrument": self.instrument,
            "slack": self.slack,
            "check": [asdict(exchange) for exchange in self.check],
            "evidence": self.evidence and _evidence_json(self.evidence),
            "events": self.events,
        }
        return json.dumps(content, indent=1, default=_as_string) + "\n"


def read_transcript(text: str) -> Transcript:
    """Raises ValueError if it is not a transcript."""
    content = json.loads(text)
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise ValueError("this is not a transcript from soildaq identify")
    return Transcript(
        content["kind"],
        content["port"],
        content["outcome"],
        content["evidence"] and _evidence(content["kind"], content["evidence"]),
        content["instrument"],
        content["slack"],
        [Exchange(_as_bytes(e["sent"]), _as_bytes(e["received"])) for e in content["check"]],
        content["events"],
    )


def _evidence_json(evidence: Evidence) -> dict[str, Any]:
    return {
        "make": evidence.make,
        "contact": asdict(evidence.contact),
        "positions": [
            {
                "typed": position.typed,
                "shown": str(position.shown),
                "heard": {_as_string(sent): pieces for sent, pieces in position.heard.items()},
                "registers": {
                    address: [_registers_text(snapshot) for snapshot in snapshots]
                    for address, snapshots in position.registers.items()
                },
            }
            for position in evidence.positions
        ],
        "moving": evidence.moving,
    }


def _evidence(kind: Kind, content: dict[str, Any]) -> Evidence:
    saved = content["contact"]
    contact = Contact(
        LineSettings(**saved["line"]),
        saved["mode"],
        tuple(map(_as_bytes, saved["requests"])),
        saved["dtr_pulse_s"],
        saved["keys"],
        tuple(saved["modbus_addresses"]),
        saved["is_ascii"],
    )
    positions = [
        Position(
            each["typed"],
            read_typed(each["shown"], None),
            {_as_bytes(sent): [*map(_as_bytes, got)] for sent, got in each["heard"].items()},
            {int(address): [*map(_registers, got)] for address, got in each["registers"].items()},
        )
        for each in content["positions"]
    ]
    return Evidence(kind, content["make"], contact, positions, [*map(_as_bytes, content["moving"])])


def _registers_text(registers: Registers) -> str:
    """Such as "4:55=65535 4:56=60871": function, register and word."""
    return " ".join(f"{function}:{at}={word}" for (function, at), word in registers.items())


def _registers(text: str) -> Registers:
    triples = (map(int, each.replace("=", ":").split(":")) for each in text.split())
    return {(function, register): word for function, register, word in triples}


def _as_string(data: bytes) -> str:
    return data.decode("latin-1")


def _as_bytes(text: str) -> bytes:
    return text.encode("latin-1")
