"""Mistakes at the balance that can be seen at once."""

from dataclasses import dataclass
from typing import Literal

from daq.methods.bench.declaration import Container, Values

# Successive dry masses agree within this share of the wet specimen when it is dry.
_CONSTANT_SHARE = 0.001


@dataclass(frozen=True)
class Doubt:
    """Why a mass that is possible is more likely a mistake."""

    code: str
    text: str
    may_be: Literal["wet", "empty"] | None = None  # the weighing that it looks like


def impossible_masses(container: Container, values: Values) -> str | None:
    tare_g, dry_g = values.get(container.tare), values.get(container.dry)
    wet = [key for key in container.wet if values.get(container.in_it.get(key, ""), True)]
    for wet_g in (values[key] for key in wet if key in values):
        if tare_g is not None and wet_g <= tare_g:
            return f"the wet mass, {wet_g:g} g, is no more than the empty container's {tare_g:g} g"
        if dry_g is not None and dry_g > wet_g:
            return f"the dry mass, {dry_g:g} g, is more than the wet mass, {wet_g:g} g"
    if tare_g is not None and dry_g is not None and dry_g <= tare_g:
        return f"the dry mass, {dry_g:g} g, is no more than the empty container's {tare_g:g} g"
    return None


def is_constant(container: Container, values: Values, dry_g: float, count_g: float) -> bool:
    """Whether a second dry weighing agrees with the one on the sheet."""
    wet_g = values.get(container.wet[-1], dry_g) - values.get(container.tare, 0.0)
    allowed_g: float = max(_CONSTANT_SHARE * wet_g, count_g)
    return bool(round(abs(dry_g - values[container.dry]), 6) <= allowed_g)
