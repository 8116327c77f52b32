"""The one way in which a calculation refuses."""


class DataError(ValueError):
    """The data are impossible or too few, so there is no number. The message says why."""
