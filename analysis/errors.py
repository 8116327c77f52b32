"""The one way in which a calculation refuses."""

from collections.abc import Iterator
from contextlib import contextmanager


class DataError(ValueError):
    """The data are impossible or too few, so there is no number. The message says why."""


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Begin any refusal with the place that it concerns, such as "Trial 2"."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{place}: {error}") from None
