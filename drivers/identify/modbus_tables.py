"""The lab-file keys for a learnt Modbus register: a preset if one agrees, and safe limits."""

from collections.abc import Collection, Mapping, Sequence
from itertools import count
from typing import Any

from drivers.identify.modbus_fits import (
    END_STOPS,
    TOLERANCE_DIGITS,
    Fit,
    Layout,
    Point,
    within_stops,
)

_HUB_ADDRESS = 128
_HUB_CHANNELS = 8
# For each input module: its function, and the first holding register of its range settings.
_INPUT_MODULES = {"waveshare-ai": (4, 0x1000), "adam-4017": (3, 200)}
_MODULE_CHANNELS = 8
_WAVESHARE_CURRENT_MODES = (2, 3)
# How many times the span that was shown a fitted line is believed beyond it.
_SPANS_BEYOND = 2


def preset_keys(
    layout: Layout, present: Collection[tuple[int, int]], address: int | None
) -> dict[str, Any] | None:
    """The preset that reads this layout, if the device also has that product's registers."""
    if (layout.word_order, layout.byte_order) != ("high-first", "high-first"):
        return None
    function, register = layout.function, layout.register
    if (function, register, layout.type) == (4, 0x37, "int32"):
        return {"preset": "dial-adapter-box"}
    run = next(each for each in count() if (function, each) not in present)
    if function == 3 and layout.type == "sign-magnitude" and register % 2 == 0:
        if register == 0 and run == 2:
            return {"preset": "sign-byte-dial"}
        if address == _HUB_ADDRESS and register < run <= 2 * _HUB_CHANNELS:
            return {"preset": "sign-byte-hub", "channels": run // 2, "channel": register // 2 + 1}
    for name, (its_function, settings) in _INPUT_MODULES.items():
        is_module = (
            function == its_function and run == _MODULE_CHANNELS and (3, settings) in present
        )
        if is_module and layout.type == "uint16" and register < run:
            return {"preset": name, "channel": register + 1}
    return None


def layout_keys(layout: Layout) -> dict[str, Any]:
    orders = {"word_order": layout.word_order, "byte_order": layout.byte_order}
    keys = {"function": layout.function, "register": layout.register, "type": layout.type}
    return keys | {key: order for key, order in orders.items() if order == "low-first"}


def scale_keys(fit: Fit) -> dict[str, Any]:
    offset = float(f"{-fit.zero * fit.scale:.12g}")
    keys = {"scale": float(f"{fit.scale:.12g}")} | ({"offset": offset} if offset else {})
    return keys | ({"sign_bit": list(fit.sign)} if fit.sign else {})


def unproved_above(table: Mapping[str, Any]) -> float | None:
    """The highest value, in its unit, of a 32-bit number that is held to what 16 bits can say."""
    if table.get("type") not in ("int32", "uint32", "sign-magnitude"):
        return None
    low, high = table.get("valid_counts", (0, 2**32))
    highest = float(f"{high * table['scale'] + table.get('offset', 0):.12g}")
    return highest if high - low < 2**16 else None


def round_limits(
    fit: Fit, rivals: Sequence[Fit], points: Sequence[Point], digit: float
) -> list[float]:
    """Counts that are a value, and on which the readings that were not ruled out cannot differ.

    A row of nines, or a type's largest number, stands for an overload. Beyond these limits too
    lies a negative number that is written in another way than the one chosen.
    """
    per_count = fit.scale / digit if fit.layout.type == "float32" else 1
    largest = max(abs(point.value) for point in points) / fit.scale * per_count
    nines = next(10**digits - 1 for digits in count(6) if 10**digits > min(4 * largest, 8 * 10**6))
    high = max(nines - 1, 1.5 * largest * (largest > nines / 1.5)) / per_count
    low = -high
    narrow = {rival.layout.type for rival in rivals if len(rival.layout.registers) == 1}
    # A negative value shows whether the neighbour is a high word.
    is_unproved = fit.sign or min(point.value for point in points) >= -TOLERANCE_DIGITS * digit
    if len(fit.layout.registers) == 1 or (narrow and is_unproved):
        is_signed = "int16" in narrow or fit.zero == 2**15
        low, high = (-32766, 32766) if is_signed else (0, 65534)
    if fit.layout.type == "uint16" and not fit.zero:
        low = 0
    return [float(f"{fit.zero + end:.12g}") for end in (low, high)]


def analogue_limits(fit: Fit, points: Sequence[Point], preset: str | None) -> list[float]:
    """Not far beyond what was shown, and short of any end stop."""
    layout = fit.layout
    counts = [layout.counts(point)[0] for point in within_stops(layout, points)]
    low, high = min(counts), max(counts)
    margin = _SPANS_BEYOND * (high - low)
    if len(layout.registers) == 2:
        return [low - margin, high + margin]
    # Whether it has a sign is not known until it passes 0 or 32768.
    floor = max(stop for stop in (-32768, 0, 32767) if stop < low)
    ceiling = min(stop for stop in END_STOPS if stop > high)
    if preset == "adam-4017":
        floor, ceiling = 0, 65535
    elif preset == "waveshare-ai":
        mode = points[-1].snapshots[0].get((3, _INPUT_MODULES[preset][1] + layout.register))
        ceiling = 20000 if mode in _WAVESHARE_CURRENT_MODES else ceiling
    else:
        # It may yet be the low word of a longer number. Then it is refused long before it wraps.
        margin = min(margin, (2**16 - (high - low)) // 4)
    return [max(low - margin, floor + 1), min(high + margin, ceiling - 1)]
