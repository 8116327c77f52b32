"""When a tin in the oven is ready to be weighed."""

from daq.methods.bench.sheets.tins.assignments import TinAssignment

USUAL_DRYING_S = 16 * 3600.0
_BETWEEN_CHECKS_S = 4 * 3600.0  # between the weighings that show a mass to be constant


def ready_at_s(tin: TinAssignment) -> float | None:
    """In laboratory time. None if the tin is not in the oven."""
    if not tin.is_in_oven or tin.weighed_wet is None:
        return None
    if tin.weighed_dry:
        return tin.weighed_dry.entered_s + _BETWEEN_CHECKS_S
    return tin.weighed_wet.entered_s + USUAL_DRYING_S
