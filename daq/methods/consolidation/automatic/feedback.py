"""Checking the load on the specimen against a load cell or pressure sensor, and trimming it."""

import math
from collections import deque
from statistics import median

from daq.methods.consolidation.automatic.limits import TOLERANCE, TRIM_SHARE, loader_kn
from daq.methods.consolidation.automatic.orders import Orders
from daq.methods.consolidation.record.loader_events import LoadOffTarget
from daq.methods.consolidation.record.record import Record
from daq.recording.journal import Journal
from daq.store.rows import SOILDAQ
from drivers import Poll

SETTLING_S = 10.0  # from a change of the output until the load is judged
_FRESH_S = 5.0
_UNSEEN_S = 300.0  # a load found wrong after this long unchecked may have been wrong all along
_POLLS = 3
_TRIM_FROM = 0.6  # the share of the tolerance beyond which an error is trimmed


class Feedback:
    def __init__(self, journal: Journal, record: Record, orders: Orders, name: str) -> None:
        self._journal, self._record, self._orders, self._name = journal, record, orders, name
        self._loading = record.loading
        self._polls: deque[tuple[float, float]] = deque(maxlen=_POLLS)  # time and load
        self._count_kn = 0.0
        # When it last saw the load on. A loader that fell silent may have lost it then.
        self._loaded_s = self._loading.unseen_from_s or journal.timeline.last_alive_s
        self._verified_s = -math.inf
        self._is_proven = True

    def doubt_sensor(self) -> None:
        """Its settings have changed. It trims nothing until it has shown the load that is on."""
        self._is_proven = False
        self._polls.clear()

    @property
    def is_unchecked(self) -> bool:
        """Whether the last change of load has yet to be found right."""
        return self._verified_s < self._loading.set_s

    def take(self, poll: Poll) -> None:
        if poll.reading:
            self._polls.append((poll.at_s, poll.reading.value))
            self._count_kn = poll.reading.resolution

    def check(self, now_s: float, *, may_trim: bool) -> bool:
        """Trim the output, or hold. True if the test may move on from this load."""
        stage, found_kn = self._record.stage, self._settled_kn(now_s)
        if stage is None:
            return True
        if found_kn is None or self._loading.is_off or self._orders.is_in_doubt:
            return False
        wanted_kn = loader_kn(self._record, stage.plan.stress_kpa or 0.0)
        error_kn = found_kn - wanted_kn
        tolerance_kn = max(TOLERANCE * wanted_kn, 2 * self._count_kn)
        found = f"{self._name} reads {found_kn:.4g} kN, not {wanted_kn:.4g} kN"
        if -error_kn > max(wanted_kn / 2, tolerance_kn):
            self._hold_for_lost_load(found_kn, found)
            return False
        self._loaded_s = now_s
        is_worth_trimming = (
            may_trim and self._is_proven and abs(error_kn) > _TRIM_FROM * tolerance_kn
        )
        if is_worth_trimming and self._trim(wanted_kn, found_kn, tolerance_kn):
            unseen_s = now_s - max(self._verified_s, self._loading.set_s)
            if abs(error_kn) > tolerance_kn and unseen_s > _UNSEEN_S:
                trimmed = LoadOffTarget(error_kn=error_kn, is_trimmed=True)
                self._journal.add(self._record, trimmed, why=found)
            return False
        # Whoever resumes accepts the error that was reported, but no more.
        if abs(error_kn) <= self._loading.known_error_kn + tolerance_kn:
            self._verified_s, self._is_proven = now_s, True
            return True
        self._journal.add(self._record, LoadOffTarget(error_kn=error_kn), why=found)
        if self._loading.held is None or self._loading.held.who != SOILDAQ:  # one alert will do
            self._orders.hold(f"The load is not within 1 %: {found}.")
        return False

    def _settled_kn(self, now_s: float) -> float | None:
        """The middle of three fresh polls, all made since the last change settled."""
        since_s = max(self._loading.set_s + SETTLING_S, now_s - _FRESH_S)
        if len(self._polls) < _POLLS or self._polls[0][0] < since_s:
            return None
        return median(load_kn for _, load_kn in self._polls)

    def _trim(self, wanted_kn: float, found_kn: float, tolerance_kn: float) -> bool:
        """False if the output can get no closer."""
        set_kn, reach_kn = self._loading.set_kn, TRIM_SHARE * wanted_kn + tolerance_kn
        least_kn = max(wanted_kn - reach_kn, 0)
        most_kn = min(wanted_kn + reach_kn, max(self._orders.most_kn, set_kn))
        setting_kn = self._orders.setting_for(
            min(max(set_kn + wanted_kn - found_kn, least_kn), most_kn)
        )
        if setting_kn is None or setting_kn == set_kn:
            return False
        self._orders.place("trim", setting_kn, found_kn=found_kn)
        return True

    def _hold_for_lost_load(self, found_kn: float, found: str) -> None:
        """The output stays as it is, for the fault may be the sensor's."""
        self._orders.note_lost_load(found_kn, self._loaded_s)
        self._orders.hold(
            f"The load is lost: {found}. Check the air supply or the motor, and keep clear: "
            "the output is still set, so the load will come back with them."
        )
