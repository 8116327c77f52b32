"""Figures saved as one sheet of panels."""

from collections.abc import Sequence
from pathlib import Path

from daq.errors import UserError
from daq.figures.description import Figure

_FORMATS = ("png", "svg", "pdf")


def check_path(path: Path) -> None:
    """Refuse a name that `save` would refuse, before the work of drawing is done."""
    if path.suffix.lower().removeprefix(".") not in _FORMATS:
        raise UserError(f"Cannot save a plot as {path}: the name must end in .png, .svg or .pdf.")


def save(figures: Sequence[Figure], path: Path | str, title: str = "") -> None:
    """Write the figures two abreast, as PNG, SVG or PDF according to the suffix."""
    path = Path(path)
    check_path(path)
    if not figures:
        raise UserError("There is nothing to plot yet.")
    from daq.figures.drawing import draw  # matplotlib is slow to import

    content = draw(figures, path.suffix.lower().removeprefix("."), title)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}.") from error
