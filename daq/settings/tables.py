"""The lab file's tables for the lab, backups, frames and cones, and the rule for names."""

import re
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator

from analysis.consolidation.inputs import Compression
from daq.common.messages import Message
from daq.common.validation import Checked, Label, printable

# Of an instrument, a frame, a cone, a procedure or a destination of alerts.
NAME = re.compile(r"\w[\w .-]{0,39}")
BAD_NAME = Message(
    "setting_name_unusable",
    "The name may have up to 40 letters, digits, spaces and dashes. Begin with a letter or digit.",
)


def split_address(listen: str) -> tuple[str, int]:
    host, _, port = listen.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise ValueError(f'must be an address and a port, like "127.0.0.1:8720" (got {listen!r})')
    return host.strip("[]"), int(port)


class LabTable(Checked):
    name: Label = "Soils laboratory"
    database: Annotated[str, Field(min_length=1), AfterValidator(printable)] = "lab.db"
    listen: str = Field(default="127.0.0.1:8720", title="Address of the pages")
    hosts: tuple[Label, ...] = ()
    tls_certificate: Label | None = None
    tls_key: Label | None = None
    units: Literal["si", "is"] = "si"
    procedure: Label = Field(default="standard", title="Usual procedure")
    cv_method: Literal["root_time", "log_time"] = Field(
        default="root_time", title="Method for the coefficient of consolidation"
    )
    tare_tolerance_g: float = Field(default=0.05, gt=0)
    weigh_tares: bool = False
    constant_mass: bool = False
    cone_to_whole_mm: bool = True
    # By the kind of test, for those for which soildaq claims no standard.
    methods: dict[Label, Label] = Field(default={}, title="Method references")
    typical_properties: bool = Field(default=False, title="Typical properties in reports")

    @field_validator("listen")
    @classmethod
    def _is_address(cls, listen: str) -> str:
        split_address(listen)
        return listen


class BackupTable(Checked):
    folder: Label | None = None
    every_hours: float = Field(default=6, ge=0.1, le=24 * 31, title="Hours between backups")
    keep_last: int = Field(default=4, ge=1, title="Latest backups to keep")
    keep_days: int = Field(default=7, ge=0, title="Daily backups to keep")
    keep_months: int = Field(default=6, ge=0, title="Monthly backups to keep")


class ConeTable(Checked):
    gauge: Label
    penetration: Literal["rises", "falls"] = Field(title="Direction")


class FrameTable(Checked):
    gauge: Label
    compression: Compression = Field(title="Direction")
    lever_ratio: float | None = Field(default=None, gt=0, le=1000)
    cap_kg: float = Field(default=0, ge=0, le=100, title="Loading cap (kg)")
    weights_kg: tuple[Annotated[float, Field(ge=0.001, le=500)], ...] = Field(
        default=(), max_length=60
    )
    max_load_kn: float | None = Field(default=None, gt=0, title="Greatest load (kN)")
    loader: Label | None = None
    feedback: Label | None = None
    deflection_kn_mm: tuple[tuple[float, float], ...] = ()

    @field_validator("deflection_kn_mm")
    @classmethod
    def _rises(cls, points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if any(load < 0 or deflection < 0 for load, deflection in points):
            raise ValueError("must not hold negative loads or deflections")
        if any(later[0] <= earlier[0] for earlier, later in pairwise(points)):
            raise ValueError("must list [load in kN, deflection in mm] with the loads increasing")
        return points
