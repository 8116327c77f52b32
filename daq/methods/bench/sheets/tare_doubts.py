"""Whether an empty vessel's mass is like its own earlier one, and like the others of its kind."""

from collections.abc import Sequence
from dataclasses import dataclass

from daq.methods.bench.sheets.slips import Doubt
from daq.methods.bench.sheets.tins import TIN, TIN_USE
from daq.methods.bench.sheets.vessels import VesselKind, container_kind
from daq.store.reader import Reader

# What an empty one usually weighs, for a lab that has no other to compare it with.
USUAL_G: dict[VesselKind, tuple[float, float]] = {"tin": (1.0, 30.0), "dish": (5.0, 50.0)}
_ORDINARY_G = (1.0, 60.0)  # for a tin that is being registered
_HEAVIER_THAN_A_LID_G = 10.0

_LIKE_RATIO = 1.35  # vessels of one size differ by up to this
_MATCHED_RATIO = 1.15  # and by no more than this in a set whose masses are close
_FEWEST_IN_SET = 5
_FEWEST_OF_ONE_SIZE = 3

Range = tuple[float, float]


@dataclass(frozen=True)
class Tare:
    mass_g: float
    is_confirmed: bool = False  # a person has looked at it, so others like it need no question


def changed_tare(
    store: Reader, code: str, mass_g: float, registered_g: float, within_g: float
) -> Doubt | None:
    if _agrees(mass_g, registered_g, within_g):
        return None
    text = f"Tin {code} weighs {mass_g:.10g} g EMPTY, but the register says {registered_g:.10g} g."
    text += like_another_tin(store, code, mass_g, within_g)
    return Doubt("changed_tare", text, "wet" if mass_g > _MATCHED_RATIO * registered_g else None)


def like_another_tin(store: Reader, code: str, mass_g: float, within_g: float) -> str:
    """A sentence to add to a doubt, if the mass is the tare of just one other tin."""
    matches = [
        tin.code
        for tin in store.register(TIN)
        if tin.code != code and tin.data["tare_g"] and _agrees(mass_g, tin.data["tare_g"], within_g)
    ]
    return (
        f" Tin {matches[0]} weighs that much empty: check the number." if len(matches) == 1 else ""
    )


def registered_tares(store: Reader, kind: VesselKind | None, but: str | None) -> list[Tare]:
    """Of one kind, or of all. A container counts as a tin until a sheet uses it as another."""
    kinds = {use.code: container_kind(use.data["key"]) for use in store.register(TIN_USE)}
    return [
        Tare(tin.data["tare_g"], bool(tin.data.get("confirmed") or tin.why))
        for tin in store.register(TIN)
        if tin.code != but and tin.data["tare_g"] and kind in (None, kinds.get(tin.code, "tin"))
    ]


def new_tin_doubt(store: Reader, code: str, mass_g: float) -> Doubt | None:
    """For a container that is on no sheet, so that it may be of any kind.

    The person has said that it is empty. So any ordinary size passes, unless the lab has only one.
    """
    others = registered_tares(store, None, code)
    masses_g = [tare.mass_g for tare in others]
    is_one_size = len(others) >= _FEWEST_OF_ONE_SIZE and max(masses_g) <= _LIKE_RATIO * min(
        masses_g
    )
    if not is_one_size and _ORDINARY_G[0] <= mass_g <= _ORDINARY_G[1]:
        return None
    return strange_tare(f"Tin {code}", "tin", mass_g, others, _ORDINARY_G)


def strange_tare(
    name: str, noun: str, mass_g: float, others: Sequence[Tare], usual_g: Range | None
) -> Doubt | None:
    """name is such as "Tin 7". usual_g decides while there are no others to go by."""
    known_g = _believable_g(others, usual_g)
    if known_g:
        if _is_like(mass_g, known_g, is_matched=noun == "mould"):
            return None
        least_g, most_g = min(known_g), max(known_g)
        if noun == "tin" and _HEAVIER_THAN_A_LID_G <= mass_g < min(least_g, USUAL_G["tin"][1]):
            return None  # a smaller tin
        if len(known_g) == 1:
            compared = f"the other {noun} weighs {least_g:.4g} g"
        elif least_g < mass_g < most_g:
            compared = f"no other {noun} is near that"
        else:
            compared = f"the other {noun}s weigh {_span(least_g, most_g)} g"
    elif usual_g and not usual_g[0] <= mass_g <= usual_g[1]:
        least_g, most_g = usual_g
        compared = f"an empty {noun} usually weighs {_span(least_g, most_g)} g"
    else:
        return None
    text = f"{name} should be EMPTY. It weighs {mass_g:.10g} g, but {compared}."
    return Doubt("strange_tare", text, "wet" if mass_g > least_g else None)


def _believable_g(tares: Sequence[Tare], usual_g: Range | None) -> list[float]:
    """One full tin that was registered by mistake must not make the next one look right."""
    masses_g = [tare.mass_g for tare in tares]
    return [
        tare.mass_g
        for tare in tares
        if tare.is_confirmed
        or usual_g is None
        or usual_g[0] <= tare.mass_g <= usual_g[1]
        or len(_near_g(tare.mass_g, masses_g)) > 1
    ]


def _is_like(mass_g: float, known_g: Sequence[float], *, is_matched: bool) -> bool:
    """A small share of soil, as in a heavy mould or a plastic limit, shows in a matched set."""
    near_g = _near_g(mass_g, known_g)
    if not near_g:
        return False
    same_size_g = _near_g(max(near_g), known_g)
    if len(same_size_g) < _FEWEST_IN_SET and not is_matched:
        return True
    spread = max(same_size_g) / min(same_size_g)
    return mass_g <= max(near_g) * max(spread, _MATCHED_RATIO)


def _near_g(mass_g: float, masses_g: Sequence[float]) -> list[float]:
    return [each for each in masses_g if each / _LIKE_RATIO <= mass_g <= each * _LIKE_RATIO]


def _agrees(one_g: float, other_g: float, within_g: float) -> bool:
    return round(abs(one_g - other_g), 6) <= within_g


def _span(least_g: float, most_g: float) -> str:
    least, most = (f"{each:.0f}" for each in (least_g, most_g))
    return f"about {least}" if least == most else f"{least} to {most}"
