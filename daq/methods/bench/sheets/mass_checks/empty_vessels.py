"""Whether an empty vessel's mass is like its own earlier one, and like the others of its kind."""

from collections.abc import Sequence
from dataclasses import dataclass

from daq.common.messages import Message, joined
from daq.methods.bench.catalogue import SHEETS
from daq.methods.bench.declaration import VesselKind
from daq.methods.bench.sheets.mass_checks.suspicion import Suspicion
from daq.methods.bench.sheets.mass_checks.vessels import noun_of
from daq.methods.bench.sheets.tins.register import TinTare, TinUse, tares_agree
from daq.store.reader import Reader

MassRange = tuple[float, float]  # the least and the most, in grams

# What an empty one usually weighs, for a lab that has no other to compare it with.
USUAL_G: dict[VesselKind, MassRange] = {"tin": (1.0, 30.0), "dish": (5.0, 50.0)}
_ORDINARY_G = (1.0, 60.0)  # for a tin that is being registered
_LEAST_TIN_G = 10.0  # anything lighter may be a lid

_LIKE_RATIO = 1.35  # vessels of one size differ by up to this
_MATCHED_RATIO = 1.15  # and by no more than this in a set whose masses are close
_FEWEST_IN_SET = 5
_FEWEST_OF_ONE_SIZE = 3


@dataclass(frozen=True)
class KnownTare:
    """The empty mass of another vessel, to compare with."""

    mass_g: float
    is_confirmed: bool = False  # a person has looked at it, so others like it need no question


def changed_tare(
    store: Reader, code: str, mass_g: float, registered_g: float, within_g: float
) -> Suspicion | None:
    """A reason to ask, if an empty tin does not weigh what the register says."""
    if tares_agree(mass_g, registered_g, within_g):
        return None
    message = Message(
        "changed_tare",
        "Tin {tin} weighs {mass_g:.10g} g EMPTY, but the register says {registered_g:.10g} g.",
        tin=code,
        mass_g=mass_g,
        registered_g=registered_g,
    )
    message = joined(message, like_another_tin(store, code, mass_g, within_g))
    return Suspicion(message, "wet" if mass_g > _MATCHED_RATIO * registered_g else None)


def like_another_tin(store: Reader, code: str, mass_g: float, within_g: float) -> Message | None:
    """A hint to add to a question, if the mass is the tare of exactly one other tin."""
    others = _other_tins(store, code).items()
    matches = [other for other, tare in others if tares_agree(mass_g, tare.mass_g, within_g)]
    if len(matches) != 1:
        return None
    return Message(
        "like_another_tin", "Tin {tin} weighs that much empty: check the number.", tin=matches[0]
    )


def registered_tares(store: Reader, kind: VesselKind, other_than: str) -> list[KnownTare]:
    """Of one kind of container. One counts as a tin until a sheet uses it as something else."""
    by_key = {each.number: each.kind for sheet in SHEETS.values() for each in sheet.containers}
    kinds = {use.code: by_key.get(TinUse.read(use).key) for use in store.register(TinUse.kind)}
    others = _other_tins(store, other_than).items()
    return [tare for code, tare in others if (kinds.get(code) or "tin") == kind]


def _other_tins(store: Reader, code: str) -> dict[str, KnownTare]:
    found = {}
    for entry in store.register(TinTare.kind):
        tare = TinTare.read(entry)
        if entry.code != code and tare.tare_g:
            found[entry.code] = KnownTare(tare.tare_g, bool(tare.confirmed or entry.why))
    return found


def check_new_tin(store: Reader, code: str, mass_g: float) -> Suspicion | None:
    """For a container that is on no sheet, so that it may be of any kind.

    The person has said that it is empty. So any ordinary size passes, unless the lab has only one.
    """
    others = list(_other_tins(store, code).values())
    masses_g = [tare.mass_g for tare in others]
    has_enough = len(others) >= _FEWEST_OF_ONE_SIZE
    has_one_size = has_enough and max(masses_g) <= _LIKE_RATIO * min(masses_g)
    if not has_one_size and _ORDINARY_G[0] <= mass_g <= _ORDINARY_G[1]:
        return None
    return strange_tare(f"Tin {code}", "tin", mass_g, others, _ORDINARY_G)


def strange_tare(
    name: str,
    kind: VesselKind,
    mass_g: float,
    others: Sequence[KnownTare],
    usual_g: MassRange | None,
) -> Suspicion | None:
    """`name` is such as "Tin 7". `usual_g` decides while there are no others to go by."""
    if known_g := _believable_g(others, usual_g):
        least_g = min(known_g)
        is_smaller_tin = kind == "tin" and _LEAST_TIN_G <= mass_g < min(least_g, USUAL_G[kind][1])
        if is_smaller_tin or _is_like(mass_g, known_g, is_matched=kind == "mould"):
            return None
        comparison = _comparison(noun_of(kind), mass_g, known_g)
    elif usual_g and not usual_g[0] <= mass_g <= usual_g[1]:
        least_g = usual_g[0]
        comparison = Message(
            "usual_tare",
            "an empty {noun} usually weighs {span} g",
            noun=noun_of(kind),
            span=_span(*usual_g),
        )
    else:
        return None
    message = Message(
        "strange_tare",
        "{vessel} should be EMPTY. It weighs {mass_g:.10g} g, but {comparison}.",
        vessel=name,
        mass_g=mass_g,
        comparison=comparison,
    )
    return Suspicion(message, "wet" if mass_g > least_g else None)


def _comparison(noun: str, mass_g: float, known_g: Sequence[float]) -> Message:
    least_g, most_g = min(known_g), max(known_g)
    if len(known_g) == 1:
        return Message(
            "other_tare", "the other {noun} weighs {tare_g:.4g} g", noun=noun, tare_g=least_g
        )
    if least_g < mass_g < most_g:
        return Message("no_tare_near", "no other {noun} is near that", noun=noun)
    span = _span(least_g, most_g)
    return Message("other_tares", "the other {noun}s weigh {span} g", noun=noun, span=span)


def _believable_g(tares: Sequence[KnownTare], usual_g: MassRange | None) -> list[float]:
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
    """Whether it is near a known tare. In a matched set, it may not be much heavier than the set.

    The closer limit finds a little soil in a heavy vessel, as in a mould or for a plastic limit.
    """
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


def _span(least_g: float, most_g: float) -> str:
    least, most = (f"{each:.0f}" for each in (least_g, most_g))
    return f"about {least}" if least == most else f"{least} to {most}"
