"""Having the daemon read the lab file now, as `soildaq check` does."""

from fastapi import APIRouter
from pydantic import JsonValue
from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.messages import MessageJson
from daq.web.access import Engineer, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api/lab-file", tags=["Settings"], route_class=LightRoute)


class LabFileInForce(TypedDict):
    path: str
    refusal: MessageJson | None  # then the last good settings stay in force
    warnings: list[MessageJson]  # what of the file is not in force yet
    instruments: dict[str, dict[str, JsonValue]]  # the table by which each is being read


@router.post("/reload")
def reload_lab_file(services: ServicesOf, who: Engineer) -> LabFileInForce:
    """Put the lab file into force without the usual few seconds' wait, and say how it stands."""
    refusal = None
    try:
        services.lab_file.apply(None)  # whoever asks need not be who edited it
    except UserError as error:
        refusal = error.message.json()
    warnings = [each.message.json() for each in services.engine.ask(lambda lab: lab.unfollowed())]
    if refusal is None:
        warnings += [message.json() for message in services.lab_file.not_followed]
    return {
        "path": str(services.settings.path),
        "refusal": refusal,
        "warnings": warnings,
        "instruments": {
            name: each.settings for name, each in services.engine.lab.instruments.items()
        },
    }
