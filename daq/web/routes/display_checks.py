"""The JSON API for checks of an instrument against its display."""

from fastapi import APIRouter

from daq.common.validation import Label
from daq.operations import display_checks as operations
from daq.operations.display_checks import DisplayCheckAnswer
from daq.operations.lab import Lab
from daq.recording.display_checks import (
    DisplayCheckEntry,
    DisplayCheckJson,
    DisplayStateJson,
    check_json,
    display_state,
)
from daq.settings.lab import named
from daq.web.access import Engineer, EngineOf, Operator
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api/display-checks", tags=["Calibration"], route_class=LightRoute)


class DisplayCheckHistory(DisplayStateJson):
    needs_key_press: bool  # it sends a reading only when its print or data key is pressed
    history: list[DisplayCheckJson]


@router.get("/{name}")
def display_checks(name: str, engine: EngineOf) -> DisplayCheckHistory:
    """Whether an instrument has a check that counts, and all its checks, newest first."""

    def look(lab: Lab) -> DisplayCheckHistory:
        instrument = named("instrument", name, lab.instruments)
        rows = lab.store.versions(DisplayCheckEntry.kind, name)
        return {
            **display_state(lab.store, instrument).json(),
            "needs_key_press": instrument.is_print_key,
            "history": [check_json(row) for row in reversed(rows)],
        }

    return engine.ask(look)


@router.post("/{name}")
def check_display(
    name: str, request: operations.DisplayShows, engine: EngineOf, who: Operator
) -> DisplayCheckAnswer:
    """Compare what the display shows with a fresh, steady reading. A disagreement is stored too."""
    return operations.check_display(engine, name, request, who)


@router.post("/{name}/identified")
def store_identified(
    name: Label, request: operations.IdentifiedCheck, engine: EngineOf, who: Engineer
) -> DisplayCheckAnswer:
    """Store the check with which an identification ended."""
    return engine.change(lambda lab: operations.store_identified(lab, name, request, who))
