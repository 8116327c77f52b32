"""Water content by oven drying."""

from analysis.errors import DataError

MOST_WATER_PCT = 3000  # beyond the wettest peat


def water_content_pct(container_g: float, wet_g: float, dry_g: float) -> float:
    """The wet and dry masses include the container."""
    if dry_g > wet_g:
        raise DataError(f"the dry mass, {dry_g:g} g, is more than the wet mass, {wet_g:g} g.")
    if dry_g <= container_g:
        raise DataError(
            f"the dry mass, {dry_g:g} g, is no more than the empty container, {container_g:g} g."
        )
    return 100 * (wet_g - dry_g) / (dry_g - container_g)
