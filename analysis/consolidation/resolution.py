"""How finely a set of values was read, judged from the values themselves."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_DIAL_STEPS_MM = (0.0254, 0.01, 0.005, 0.00254, 0.002)  # metric dials, and 0.001 and 0.0001 inch
_FINEST_DIAL_STEP_MM = 0.001
_PEAT_VOID_RATIO = 3  # only above this does anyone write a void ratio to one decimal


def void_ratio_step(void_ratios: Sequence[float]) -> float:
    """The last decimal place in use. One value in five may have been written to more places."""
    values = np.array(void_ratios)
    steps = (0.1, 0.01, 0.001) if values.max(initial=0) > _PEAT_VOID_RATIO else (0.01, 0.001)
    allowed = len(values) // 5
    return next((step for step in steps if _count_off_step(values, step) <= allowed), 0.0)


def dial_step_mm(dial_mm: Sequence[float]) -> float:
    """The coarsest usual least count that these readings could have come from."""
    values = np.array(dial_mm)
    values = values[np.isfinite(values)]
    fitting = (step for step in _DIAL_STEPS_MM if not _count_off_step(values, step))
    return next(fitting, _FINEST_DIAL_STEP_MM)


def _count_off_step(values: NDArray[np.float64], step: float) -> int:
    return int(np.count_nonzero(np.abs(values - step * np.rint(values / step)) > 1e-7))
