"""Figures saved as one sheet of panels."""

from collections.abc import Sequence
from pathlib import Path

from daq.common.errors import UserError
from daq.common.files import cannot_write
from daq.common.messages import Message
from daq.view.figures.description import Figure

_FORMATS = ("png", "svg", "pdf")


def save(figures: Sequence[Figure], path: Path | str, title: str = "") -> None:
    """Write the figures two to a row, as PNG, SVG or PDF according to the suffix."""
    path = Path(path)
    image_format = path.suffix.lower().removeprefix(".")
    if image_format not in _FORMATS:
        raise UserError(
            Message(
                "plot_format_unknown",
                "Cannot save a plot as {path}: the name must end in .png, .svg or .pdf.",
                path=path,
            )
        )
    if not figures:
        raise UserError(Message("nothing_to_plot", "There is nothing to plot yet."))
    from daq.view.figures.drawing import draw  # matplotlib is slow to import

    content = draw(figures, image_format, title)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise UserError(cannot_write(path, error)) from error
