"""Figures, described once as data so that a page, a PDF and an image file all show the same."""

from daq.view.figures.description import Axis, Figure, Mark, Series
from daq.view.figures.image import save

__all__ = ["Axis", "Figure", "Mark", "Series", "save"]
