"""Which weights to hang, from the lever ratio, the ring and the weights that the frame has."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from daq.common.errors import UserError
from daq.common.messages import Message, Term
from daq.settings.tables import FrameTable

GRAVITY_M_S2 = 9.80665
_TOLERANCE = 0.01  # IS 2720 Part 15, 3.5.2
_MOST_SUMS = 20_000

Grams = tuple[int, ...]  # a set of weights


@dataclass(frozen=True)
class LoadAdvice:
    """What the operator must do to apply a load."""

    message: Message
    stress_kpa: float  # what the specimen will carry, and what is recorded
    hanger_kg: float | None = None
    add_kg: tuple[float, ...] = ()
    remove_kg: tuple[float, ...] = ()
    warning: Message | None = None


def load_kn(stress_kpa: float, area_mm2: float) -> float:
    return stress_kpa * area_mm2 / 1e6


def ring_area_mm2(diameter_mm: float) -> float:
    return math.pi * diameter_mm**2 / 4


def require_within_limit(
    frame: FrameTable, diameter_mm: float, stresses_kpa: Iterable[float]
) -> None:
    """Refuse stresses that need more load than the frame may carry."""
    stress_kpa = max(stresses_kpa, default=0.0)
    needed_kn = load_kn(stress_kpa, ring_area_mm2(diameter_mm))
    if frame.max_load_kn is not None and needed_kn > frame.max_load_kn:
        raise UserError(
            Message(
                "over_frame_limit",
                "{stress_kpa:.4g} kPa on this ring is {load_kn:.3g} kN, "
                "over the frame's {limit} of {limit_kn:g} kN.",
                stress_kpa=stress_kpa,
                load_kn=needed_kn,
                limit=Term("max_load_kn", "limit"),
                limit_kn=frame.max_load_kn,
            )
        )


def kpa_text(stress_kpa: float) -> str:
    """To four figures, and never with an exponent."""
    return f"{float(f'{stress_kpa:.4g}'):g} kPa"


def differs(stress_kpa: float, wanted_kpa: float) -> bool:
    """By more than the standard allows of a load."""
    return abs(stress_kpa - wanted_kpa) > _TOLERANCE * wanted_kpa


@dataclass(frozen=True)
class Lever:
    """A frame with a known ratio, on a ring of one size. A stack is all that is on the hanger."""

    ratio: float
    cap_kg: float
    stock: Grams  # empty if the lab file lists no weights
    area_mm2: float

    @classmethod
    def of(cls, frame: FrameTable, area_mm2: float) -> "Lever | None":
        if frame.lever_ratio is None:
            return None
        return cls(frame.lever_ratio, frame.cap_kg, in_grams(frame.weights_kg), area_mm2)

    def stress_kpa(self, stack: Grams) -> float:
        specimen_kg = sum(stack) / 1000 * self.ratio + self.cap_kg
        return round(specimen_kg * GRAVITY_M_S2 * 1000 / self.area_mm2, 4)

    def nearest_stack(self, stress_kpa: float, hanging: Grams) -> Grams:
        """From the frame's own weights, and any others that are hanging."""
        if not self.stock:
            return self._one_weight(stress_kpa)
        stock = self.stock + _without(hanging, self.stock)
        full_g = specimen_kgf(stress_kpa, self.area_mm2) / self.ratio * 1000
        return _best_stack(stock, hanging, self._hanger_g(stress_kpa), full_g)

    def advised_stack(self, stresses_kpa: Iterable[float]) -> Grams:
        """For the last of these stresses, the earlier ones having been hung as advised."""
        hanging: Grams = ()
        for stress_kpa in stresses_kpa:
            hanging = self.nearest_stack(stress_kpa, hanging)
        return hanging

    def exact_stack(self, stress_kpa: float, hanging: Grams) -> Grams:
        """The nearest stack if that is close enough, or else one topped up with another weight."""
        nearest = self.nearest_stack(stress_kpa, hanging)
        if not differs(self.stress_kpa(nearest), stress_kpa):
            return nearest
        missing_g = round(self._hanger_g(stress_kpa)) - sum(nearest)
        return (*nearest, missing_g) if missing_g > 0 else self._one_weight(stress_kpa)

    def stated_stack(self, weights_kg: Sequence[float]) -> Grams:
        """One figure may be the total of several of the frame's weights."""
        stack = in_grams(weights_kg)
        if len(stack) == 1:
            own = _nearest(self.stock, stack[0], 0)
            if sum(own) == stack[0]:
                return own
        return stack

    def excess_warning(self, stack: Grams) -> Message | None:
        """Grams are easily typed for kilograms."""
        if not self.stock or sum(stack) <= sum(self.stock):
            return None
        return Message(
            "more_than_all_weights",
            "{total_kg:g} kg is more than all the weights of this frame. "
            "Check that you gave kilograms, not grams.",
            total_kg=sum(stack) / 1000,
        )

    def advice(self, before: Grams, after: Grams, stress_kpa: float) -> LoadAdvice:
        if self.stock:
            add, remove = _without(after, before), _without(before, after)
        else:
            change_g = sum(after) - sum(before)
            add = (change_g,) if change_g > 0 else ()
            remove = (-change_g,) if change_g < 0 else ()
        hanger_kg = sum(after) / 1000
        message = _change_message(add, remove, hanger_kg)
        return LoadAdvice(message, stress_kpa, hanger_kg, in_kg(add), in_kg(remove))

    def _hanger_g(self, stress_kpa: float) -> float:
        return max(0.0, (specimen_kgf(stress_kpa, self.area_mm2) - self.cap_kg) / self.ratio * 1000)

    def _one_weight(self, stress_kpa: float) -> Grams:
        grams = round(self._hanger_g(stress_kpa))
        return (grams,) if grams else ()


def advise(frame: FrameTable, area_mm2: float, stresses_kpa: Sequence[float]) -> LoadAdvice:
    """How to reach the last of these stresses, the earlier ones having been hung as advised."""
    lever = Lever.of(frame, area_mm2)
    if lever is None:
        message = Message(
            "bring_load_to",
            "Bring the load on the specimen to {load_kgf:.2f} kgf.",
            terminal="To be told the weights, set lever_ratio in the lab file.",
            page="To be told the weights, give the frame's lever ratio in the lab file.",
            load_kgf=specimen_kgf(stresses_kpa[-1], area_mm2),
        )
        return LoadAdvice(message, stresses_kpa[-1])
    before, after = lever.advised_stack(stresses_kpa[:-1]), lever.advised_stack(stresses_kpa)
    return lever.advice(before, after, lever.stress_kpa(after))


def specimen_kgf(stress_kpa: float, area_mm2: float) -> float:
    return load_kn(stress_kpa, area_mm2) * 1000 / GRAVITY_M_S2


def in_grams(weights_kg: Iterable[float]) -> Grams:
    return tuple(sorted(filter(None, (round(kg * 1000) for kg in weights_kg)), reverse=True))


def in_kg(weights_g: Iterable[int]) -> tuple[float, ...]:
    return tuple(grams / 1000 for grams in weights_g)


def _change_message(add: Grams, remove: Grams, hanger_kg: float) -> Message:
    if add and remove:
        return Message(
            "swap_weights",
            "Take off {remove} and hang {add}, to leave {hanger_kg:g} kg on the hanger.",
            remove=_listed(remove),
            add=_listed(add),
            hanger_kg=hanger_kg,
        )
    if add:
        return Message(
            "hang_weights",
            "Hang {add}, to leave {hanger_kg:g} kg on the hanger.",
            add=_listed(add),
            hanger_kg=hanger_kg,
        )
    if remove:
        return Message(
            "take_off_weights",
            "Take off {remove}, to leave {hanger_kg:g} kg on the hanger.",
            remove=_listed(remove),
            hanger_kg=hanger_kg,
        )
    return Message(
        "leave_weights",
        "Leave the weights as they are, to leave {hanger_kg:g} kg on the hanger.",
        hanger_kg=hanger_kg,
    )


def _listed(weights_g: Iterable[int]) -> str:
    return " + ".join(f"{grams / 1000:g}" for grams in weights_g) + " kg"


def _without(these: Sequence[int], those: Sequence[int]) -> Grams:
    return tuple(sorted((Counter(these) - Counter(those)).elements(), reverse=True))


@lru_cache(maxsize=2048)
def _best_stack(stock: Grams, hanging: Grams, wanted_g: float, full_g: float) -> Grams:
    """Prefer to only add or only remove weights, so that the load does not dip in between.

    full_g is the hanger's mass for the whole stress, were there no cap. It sets the tolerance.
    """
    slack_g = _TOLERANCE * full_g
    change_g = wanted_g - sum(hanging)
    if change_g >= 0:
        simple = hanging + _nearest(_without(stock, hanging), change_g, slack_g)
    else:
        simple = _without(hanging, _nearest(hanging, -change_g, slack_g))
    if abs(sum(simple) - wanted_g) <= slack_g:
        return simple
    restacked = _nearest(stock, wanted_g, slack_g)
    return min(simple, restacked, key=lambda stack: abs(sum(stack) - wanted_g))


def _nearest(stock: Grams, wanted_g: float, slack_g: float) -> Grams:
    """The fewest weights within the slack, or else the closest sum."""
    sums: dict[int, Grams] = {0: ()}  # the fewest weights that make each total
    for grams in sorted(stock, reverse=True):
        for total, weights in list(sums.items()):
            known = sums.get(total + grams)
            if total < wanted_g and (known is None or len(weights) + 1 < len(known)):
                sums[total + grams] = (*weights, grams)
        if len(sums) > _MOST_SUMS:  # lighter weights can only top up, so keep the nearer sums
            sums = {n: sums[n] for n in sorted(sums, key=lambda n: abs(n - wanted_g))[:_MOST_SUMS]}

    def cost(total: int) -> tuple[float, int, float]:
        error_g = abs(total - wanted_g)
        return max(error_g, slack_g), len(sums[total]), error_g

    return sums[min(sums, key=cost)]
