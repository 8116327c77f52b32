"""Lines that a keyboard cable, a scanner or a person typed at the weighing or the cone page."""

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.methods.bench.sheets.record import MOST_ROWS
from daq.methods.bench.stations.keyboard import Line, is_keyboard
from daq.methods.bench.stations.runners import Stations
from daq.methods.bench.stations.status import BalanceStatus, ConeStatus
from daq.operations.bench.stations import NextWeighing, weigh
from daq.operations.lab import Lab


class KeyedLine(Checked):
    text: Label = Field(title="What was typed")
    by_hand: bool = Field(default=False, description="A person typed it, and not a cable.")
    instrument: Label | None = Field(default=None, description="Whose cable it is.")


class WeighingLine(KeyedLine):
    """The other keys say where a tin goes, if the line is a tin's number."""

    test: Label | None = None
    row: int | None = Field(default=None, ge=1, le=MOST_ROWS)
    empty: bool = False


def key_weighing(lab: Lab, name: str, request: WeighingLine, who: str) -> BalanceStatus:
    """Take the line as a mass, or else as the number of the tin that is weighed next."""
    balance = lab.runners(Stations).keyboard_balance(_keyboard_name(name))
    if balance.take_line(_line(lab, request, "g")):
        return balance.status()
    scan = NextWeighing(tin=request.text, test=request.test, row=request.row, empty=request.empty)
    return weigh(lab, name, scan, who)


def key_penetration(lab: Lab, name: str, request: KeyedLine) -> ConeStatus:
    cone = lab.runners(Stations).keyboard_cone(_keyboard_name(name))
    cone.take_line(_line(lab, request, "mm"))
    return cone.status()


def _keyboard_name(name: str) -> str:
    if not is_keyboard(name):
        raise UserError(
            Message(
                "not_a_keyboard_station",
                "{name} does not take a keyboard cable's input.",
                terminal="Use a name such as keyboard:bench-1.",
                name=name,
            )
        )
    return name


def _line(lab: Lab, request: KeyedLine, unit: str) -> Line:
    """The lab file's scaling is not applied to what a cable types, so it is not stored with it."""
    known = lab.instruments.get(request.instrument or "")
    if known is None:
        return Line(request.text, request.by_hand, request.instrument)
    if known.unit not in (unit, None):
        raise UserError(
            Message(
                "cable_of_other_kind",
                "{name} does not read in {unit}. Name another instrument for this cable.",
                name=known.name,
                unit=unit,
            )
        )
    keys = ("serial_number", "description")
    identity = {key: known.settings[key] for key in keys if key in known.settings}
    return Line(request.text, request.by_hand, known.name, identity)
