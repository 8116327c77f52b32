"""Procedures: which loads a consolidation test applies, and when it reads the gauge."""

import tomllib
from collections.abc import Sequence
from importlib.resources import files
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from analysis.units import KPA_PER_KGF_CM2
from daq.common.messages import Message, Term
from daq.common.validation import THIS_FIELD, Checked, InvalidValueError, suggestion

# IS 2720 Part 15, 4.3.2: half-minute steps of root time to 25 min, then whole squares.
TIME_SEQUENCES = {
    "root-time": (*((n / 2) ** 2 for n in range(11)), *(n**2 for n in range(6, 38)), 1440),
    "log-time": (0, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440),
}
LONGEST_STAGE_MIN = 366 * 1440


def _named_sequence(value: object) -> object:
    if not isinstance(value, str):
        return value
    if value not in TIME_SEQUENCES:
        raise InvalidValueError(
            Message(
                "time_sequence_unknown",
                "{field} {name!r} is no time sequence{hint}",
                field=THIS_FIELD,
                name=value,
                hint=suggestion(value, TIME_SEQUENCES),
            )
        )
    return TIME_SEQUENCES[value]


def _from_zero_upwards(times_min: tuple[float, ...]) -> tuple[float, ...]:
    for earlier, later in pairwise(times_min):
        if later <= earlier:
            raise InvalidValueError(
                Message(
                    "times_not_increasing",
                    "{field} must increase, but {later:g} follows {earlier:g}.",
                    field=THIS_FIELD,
                    later=later,
                    earlier=earlier,
                )
            )
    return times_min if times_min[0] == 0 else (0.0, *times_min)


Minutes = Annotated[float, Field(ge=0, le=LONGEST_STAGE_MIN)]
Times = Annotated[
    tuple[Minutes, ...],
    Field(min_length=1, max_length=2000),
    BeforeValidator(_named_sequence),
    AfterValidator(_from_zero_upwards),
]
Stress = Annotated[float, Field(ge=0, le=100_000)]
Stresses = Annotated[tuple[Stress, ...], Field(max_length=200)]


class PlannedStage(Checked):
    stress_kpa: float | None
    times_min: tuple[float, ...]
    duration_min: float
    seating: bool = False
    swell_hold: bool = False


class Loads(Checked):
    """A list of stresses in either unit."""

    stresses_kpa: Stresses | None = None
    stresses_kgf_cm2: Stresses | None = None

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if (self.stresses_kpa is None) == (self.stresses_kgf_cm2 is None):
            raise InvalidValueError(
                Message(
                    "stresses_need_one_unit",
                    "Give the stresses in one unit.",
                    terminal="Use either stresses_kpa or stresses_kgf_cm2.",
                )
            )
        return self

    def in_kpa(self) -> list[float]:
        if self.stresses_kpa is not None:
            return list(self.stresses_kpa)
        return [round(stress * KPA_PER_KGF_CM2, 6) for stress in self.stresses_kgf_cm2 or ()]


class Procedure(Loads):
    times_min: Times = Field(default="root-time", validate_default=True, title="Reading times")
    unloading_times_min: Times | None = Field(default=None, title="Reading times when unloading")
    seating: bool = True
    overrun_every_min: float = Field(default=240, ge=1)
    advance: Literal["time", "primary"] = "time"
    swell_hold: bool = False

    @model_validator(mode="after")
    def _has_stages(self) -> Self:
        if not self.in_kpa():
            raise InvalidValueError(
                Message("procedure_lacks_stresses", "A procedure needs at least one stress.")
            )
        if self.swell_hold and not (self.seating and self.in_kpa()[0] > 0):
            raise InvalidValueError(
                Message(
                    "swell_hold_lacks_seating",
                    "A procedure needs a seating load above 0 for its {hold}.",
                    hold=Term("swell_hold", "swelling stage"),
                )
            )
        return self

    def stages(
        self, stresses_kpa: Sequence[float], *, after_kpa: float | None = None
    ) -> list[PlannedStage]:
        """Stages for these stresses; after_kpa is the load before them, None at the start."""
        planned = []
        for index, (before, stress) in enumerate(pairwise([after_kpa or 0.0, *stresses_kpa])):
            # 4.3.4 lets unloading go faster, but 4.3.5 wants a full day under the last load.
            is_quick_unloading = stress < before and index < len(stresses_kpa) - 1
            times = (self.unloading_times_min if is_quick_unloading else None) or self.times_min
            seating = self.seating and index == 0 and after_kpa is None
            planned.append(
                PlannedStage(
                    stress_kpa=stress,
                    times_min=times,
                    duration_min=times[-1],
                    seating=seating,
                    swell_hold=seating and self.swell_hold,
                )
            )
        return planned


def built_in_procedures() -> dict[str, Procedure]:
    text = files("daq.settings").joinpath("procedures.toml").read_text(encoding="utf-8")
    return {name: Procedure(**table) for name, table in tomllib.loads(text).items()}
