"""Which weights to hang, from the lever ratio, the ring and the weights that the frame has."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from daq.settings.tables import FrameTable

GRAVITY_M_S2 = 9.80665
_TOLERANCE = 0.01  # IS 2720 Part 15, 3.5.2
_MOST_SUMS = 20_000

Grams = tuple[int, ...]


@dataclass(frozen=True)
class Advice:
    text: str
    hanger_kg: float | None = None
    add_kg: tuple[float, ...] = ()
    remove_kg: tuple[float, ...] = ()
    warning: str | None = None


def load_kn(stress_kpa: float, area_mm2: float) -> float:
    return stress_kpa * area_mm2 / 1e6


@lru_cache(maxsize=512)
def advise(frame: FrameTable, area_mm2: float, stresses_kpa: tuple[float, ...]) -> Advice:
    """How to reach the last of these stresses, the earlier ones having been hung as advised."""
    *earlier_kg, wanted_kg = (
        load_kn(stress, area_mm2) * 1000 / GRAVITY_M_S2 for stress in stresses_kpa
    )
    ratio = frame.lever_ratio
    if ratio is None:
        return Advice(
            f"Bring the load on the specimen to {wanted_kg:.2f} kgf "
            "(set lever_ratio in the lab file to be told the weights)."
        )

    def hanger_g(specimen_kg: float) -> float:
        return max(0.0, (specimen_kg - frame.cap_kg) / ratio * 1000)

    stock = tuple(sorted((round(kg * 1000) for kg in frame.weights_kg), reverse=True))
    before: Grams = ()
    if stock:
        for specimen_kg in earlier_kg:
            before = _stack(stock, before, hanger_g(specimen_kg), specimen_kg / ratio * 1000)
        after = _stack(stock, before, hanger_g(wanted_kg), wanted_kg / ratio * 1000)
        add, remove = _less(after, before), _less(before, after)
        total_g = sum(after)
    else:
        total_g = round(hanger_g(wanted_kg))
        change_g = total_g - round(hanger_g(earlier_kg[-1]) if earlier_kg else 0)
        add, remove = (change_g,) * (change_g > 0), (-change_g,) * (change_g < 0)
    steps = [
        f"{verb} {_listed(some)}" for verb, some in (("take off", remove), ("hang", add)) if some
    ]
    text = " and ".join(steps) or "leave the weights as they are"
    true_kg = total_g / 1000 * ratio + frame.cap_kg
    warning = None
    if abs(true_kg - wanted_kg) > _TOLERANCE * wanted_kg > 0:
        true_kpa = stresses_kpa[-1] * true_kg / wanted_kg
        warning = (
            f"These weights give {true_kpa:.4g} kPa, over 1 % from the planned "
            f"{stresses_kpa[-1]:.4g} kPa (IS 2720-15, 3.5.2). "
            f"Record the true stress by loading with --stress-kpa {true_kpa:.4g}."
        )
    return Advice(
        f"{text.capitalize()}, to leave {total_g / 1000:g} kg on the hanger.",
        total_g / 1000,
        tuple(grams / 1000 for grams in add),
        tuple(grams / 1000 for grams in remove),
        warning,
    )


def _listed(weights_g: Iterable[int]) -> str:
    return " + ".join(f"{grams / 1000:g}" for grams in weights_g) + " kg"


def _less(these: Sequence[int], those: Sequence[int]) -> Grams:
    return tuple(sorted((Counter(these) - Counter(those)).elements(), reverse=True))


def _stack(stock: Grams, hanging: Grams, wanted_g: float, full_g: float) -> Grams:
    """Only adding, or only removing, keeps the load from dipping; restack if that misses."""
    slack_g = _TOLERANCE * full_g
    change_g = wanted_g - sum(hanging)
    if change_g >= 0:
        simple = hanging + _nearest(_less(stock, hanging), change_g, slack_g)
    else:
        simple = _less(hanging, _nearest(hanging, -change_g, slack_g))
    if abs(sum(simple) - wanted_g) <= slack_g:
        return simple
    restacked = _nearest(stock, wanted_g, slack_g)
    return min(simple, restacked, key=lambda stack: abs(sum(stack) - wanted_g))


def _nearest(stock: Grams, wanted_g: float, slack_g: float) -> Grams:
    """The fewest weights within the slack, or else the closest sum."""
    sums: dict[int, Grams] = {0: ()}
    for grams in sorted(stock, reverse=True):
        for total, weights in list(sums.items()):
            if total < wanted_g and len(weights) + 1 < len(sums.get(total + grams, (*stock, 0))):
                sums[total + grams] = (*weights, grams)
        if len(sums) > _MOST_SUMS:  # lighter weights can only top up, so keep the nearer sums
            sums = {n: sums[n] for n in sorted(sums, key=lambda n: abs(n - wanted_g))[:_MOST_SUMS]}

    def cost(total: int) -> tuple[float, int, float]:
        error_g = abs(total - wanted_g)
        return max(error_g, slack_g), len(sums[total]), error_g

    return sums[min(sums, key=cost)]
