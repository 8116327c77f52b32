"""Judging what is on a balance's pan: whether it has settled, and whether it is a new load."""

from collections import deque

from drivers import Poll, Reading

_FLAGGED_S, _UNFLAGGED_S = 0.6, 1.6  # how long a mass must hold, with and without a stable mark
_STALE_S = 1.5
_EMPTY_G, _EMPTY_COUNTS = 0.5, 10  # less than either, in grams or in steps, is an empty pan
_LIFTED_SHARE = 0.3  # a load was lifted off if the mass falls below this share of it
_TARED_G = -0.5  # an empty pan that reads less than this has been tared


class Pan:
    """What the polls of a balance show about its pan."""

    def __init__(self) -> None:
        self.latest: Reading | None = None
        self.problem: str | None = None
        self.empty_g = 0.0  # what the balance last settled at with nothing on it
        self._latest_s = 0.0
        self._window: deque[tuple[float, float]] = deque(maxlen=200)
        # A load that must be lifted off before another counts. None once the pan has been cleared.
        # At start-up, whatever lies on the pan may have been weighed already.
        self._ignored_g: float | None = 0.0

    @property
    def must_clear(self) -> bool:
        return self._ignored_g is not None and self.is_loaded

    @property
    def is_loaded(self) -> bool:
        reading = self.latest
        return reading is not None and reading.value >= _empty_below_g(reading)

    @property
    def is_tared(self) -> bool:
        return self.empty_g < _TARED_G

    def is_fresh(self, now_s: float) -> bool:
        return self.latest is not None and now_s - self._latest_s < _STALE_S

    def take(self, poll: Poll) -> None:
        reading = self.latest = poll.reading
        self.problem = poll.fault.message if poll.fault else None
        if reading is None or reading.stable is False or poll.at_s - self._latest_s > _STALE_S:
            self._window.clear()
        if reading is None:
            if poll.fault and poll.fault.kind == "underload":
                self._ignored_g = None
            return
        self._latest_s = poll.at_s
        if reading.stable is not False:
            self._window.append((poll.at_s, reading.value))
        if not self.is_loaded or reading.value < _LIFTED_SHARE * (self._ignored_g or 0.0):
            self._ignored_g = None
        if not self.is_loaded and self.is_settled:
            self.empty_g = reading.value

    @property
    def is_settled(self) -> bool:
        """A balance's own mark is not enough: it can lag, and some have none."""
        reading = self.latest
        if reading is None or not self._window:
            return False
        needed_s, counts = (_FLAGGED_S, 2) if reading.stable else (_UNFLAGGED_S, 1)
        for count, (at_s, mass_g) in enumerate(reversed(self._window), 1):
            if abs(mass_g - reading.value) > 1.01 * counts * reading.resolution:
                return False
            if count >= 3 and self._latest_s - at_s >= needed_s:
                return True
        return False

    def new_load(self, now_s: float) -> Reading | None:
        """A settled mass that has not been taken before."""
        ready = self._ignored_g is None and self.is_loaded and self.is_settled
        return self.latest if ready and self.is_fresh(now_s) else None

    def ignore_load(self) -> None:
        """What is on the pan now is not a new load until it has been lifted off."""
        if self.latest and self.is_loaded:
            self._ignored_g = self.latest.value

    def note_zeroed(self) -> None:
        """The balance has just been zeroed or tared by a command."""
        self.empty_g = 0.0
        self._window.clear()


def _empty_below_g(reading: Reading) -> float:
    return max(_EMPTY_G, _EMPTY_COUNTS * reading.resolution)
