"""The stored form of a calibration in the register.

The JSON API gives these keys as they are stored, so the forms are TypedDicts that its answers
extend. A stored key is never renamed, and one that is added later must be NotRequired.
"""

from typing import Any, Literal, NotRequired, final

from pydantic import ConfigDict, TypeAdapter, with_config
from typing_extensions import TypedDict

from daq.store.forms import StoredForm

EquipmentKind = Literal["instrument", "frame"]
Method = Literal["certificate", "slip_gauges", "steel_disc"]
Direction = Literal["up", "down"]
Scaling = dict[str, Any]  # keys of an instrument's table in the lab file, as they were written


class CalibrationPoint(TypedDict):
    """The settled reading of one step."""

    direction: Direction
    value: float
    unit: str
    utc: str
    raw: list[str]  # the replies of which the value is the mean
    # With slip gauges:
    thickness_mm: NotRequired[float]
    sent: NotRequired[float]  # the value, before any calibration in the lab file was applied
    # With a steel disc:
    load_kn: NotRequired[float]
    deflection_mm: NotRequired[float]


@final
class SlipGaugeResult(TypedDict):
    errors_mm: list[float] | None  # None if the sensor was not scaled yet
    corrected_errors_mm: list[float]
    linearity_mm: float
    hysteresis_mm: float | None
    slope: float
    offset_mm: float
    tolerance_mm: float
    passed: bool | None
    passed_corrected: bool


@final
class SteelDiscResult(TypedDict):
    deflection_kn_mm: list[list[float]]
    hysteresis_mm: float
    warnings: list[str]


class ScalingCorrection(TypedDict):
    unit: str
    slope: float
    offset: float


class Measurement(TypedDict):
    """What a guided calibration found. A certificate has only its method."""

    method: Method
    points: NotRequired[list[CalibrationPoint]]
    result: NotRequired[SlipGaugeResult | SteelDiscResult]
    # With slip gauges:
    scaling: NotRequired[Scaling]  # as it was during the calibration
    correction: NotRequired[ScalingCorrection]
    lab_file: NotRequired[list[str]]  # the lines that put the correction into the lab file
    # With a steel disc:
    gauge: NotRequired[str]


@with_config(ConfigDict(extra="forbid"))
class StoredCalibration(Measurement):
    date: str
    due: str
    by: str  # who did it, which need not be who recorded it
    certificate: str | None
    notes: str | None
    serial_number: str | None
    reference: NotRequired[str | None]  # which slip gauges, or which disc


STORED_CALIBRATION = TypeAdapter(StoredCalibration)


class StoredWithdrawal(StoredForm):
    """A later row of the same register entry, which takes a calibration out of force."""

    withdraws: int  # the id of that calibration's row


class CalibrationWithdrawn(TypedDict):
    who: str
    utc: str
    why: str | None


class CalibrationEntry(StoredCalibration):
    """A calibration, with what the register adds to it."""

    id: int
    who: str
    utc: str
    withdrawn: CalibrationWithdrawn | None


def slip_gauge_result(measured: Measurement) -> SlipGaugeResult | None:
    result = measured.get("result")
    return result if result is not None and "tolerance_mm" in result else None


def steel_disc_result(measured: Measurement) -> SteelDiscResult | None:
    result = measured.get("result")
    return result if result is not None and "deflection_kn_mm" in result else None
