"""What the masses of one container on a row show: what is due, and what cannot be."""

from daq.common.messages import Message
from daq.methods.bench.declaration import Container, Values


def due_weighing(container: Container, values: Values) -> str | None:
    """The key of the box that is weighed next, or None if the row needs no more."""
    if container.dry in values or "water_pct" in values or values.get("discarded"):
        return None
    last_made = max((n for n, key in enumerate(container.weighings) if key in values), default=-1)
    return container.weighings[last_made + 1]


def includes_container(container: Container, values: Values, key: str) -> bool:
    """False if the sheet says that this weighing was of the soil alone."""
    flag = container.in_it.get(key)
    return flag is None or bool(values.get(flag, True))


def wet_masses_g(container: Container, values: Values) -> list[float]:
    """Those that include the container, in the order in which they were weighed."""
    keys = (key for key in container.wet if includes_container(container, values, key))
    return [values[key] for key in keys if key in values]


def impossible_masses(container: Container, values: Values) -> Message | None:
    """Why these masses cannot all be true, as a clause to follow the name of the row."""
    tare_g, dry_g = values.get(container.tare), values.get(container.dry)
    for wet_g in wet_masses_g(container, values):
        if tare_g is not None and wet_g <= tare_g:
            return Message(
                "wet_mass_below_tare",
                "the wet mass, {wet_g:g} g, is no more than the empty container's {tare_g:g} g",
                wet_g=wet_g,
                tare_g=tare_g,
            )
        if dry_g is not None and dry_g > wet_g:
            return Message(
                "dry_mass_above_wet",
                "the dry mass, {dry_g:g} g, is more than the wet mass, {wet_g:g} g",
                dry_g=dry_g,
                wet_g=wet_g,
            )
    if tare_g is not None and dry_g is not None and dry_g <= tare_g:
        return Message(
            "dry_mass_below_tare",
            "the dry mass, {dry_g:g} g, is no more than the empty container's {tare_g:g} g",
            dry_g=dry_g,
            tare_g=tare_g,
        )
    return None
