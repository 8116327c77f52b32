"""The person who runs tests on the frames, back to back: truthful, but forgetful."""

import math
from collections.abc import Callable
from contextlib import suppress
from random import Random
from typing import Any

from daq.common.errors import UserError
from daq.methods.consolidation.lookup import find_consolidation
from daq.methods.consolidation.record.record import Record
from daq.operations.consolidation.movements import latest_cluster
from daq.store.connect import reading
from simulators import SOILS
from tests.trials.campaign.truth import DIAMETER_MM, HEIGHT_MM, Place, Reboot, Specimen
from tests.trials.campaign.world import Status, World

_SOILS = ("soft-clay", "stiff-clay", "fast-silt")
_LONG_ENOUGH_S = 22 * 3600.0
_FORGETS = 0.1
_ASKS_WHEN_S = 5.0
_QUESTIONS = ("unarmed_load", "gauge_moved", "other_gauge")
_STEPS_S = (0.1, 0.2, 0.2, *[0.5] * 7)


class Technician:
    def __init__(self, world: World) -> None:
        self._world = world

    def change_loads(self, chance: Random, mishap: Callable[[], None]) -> None:
        """All the weights land together. The mishap comes within three seconds of that."""
        world = self._world
        draws = {place: (chance.random(), chance.choice(_SOILS)) for place in world.rig.places}
        mishap_step = chance.randrange(len(_STEPS_S) - 2)
        self.answer()
        status = world.status()
        ready = []
        for place, (_, soil) in draws.items():
            if place.loader:
                self._tend(place, status[place.name], soil)
            elif place.is_reachable and self._prepare(place, status[place.name], soil):
                ready.append(place)
        world.poll(place.instrument for place in ready)
        forgotten = [place for place in ready if draws[place][0] < _FORGETS]
        armed = [place for place in ready if place not in forgotten and self._do(place, "load")]
        for step_s in (0.5, 0.5):
            world.clock.skip(step_s)
            world.poll(place.instrument for place in ready)
        world.clock.skip(0.1)
        for place in armed + forgotten:
            self._hang(place, is_armed=place in armed)
        for step, step_s in enumerate(_STEPS_S):
            if step == mishap_step:
                mishap()
            world.clock.skip(step_s)
            polled = armed + forgotten * (step % 2)  # an unarmed frame is read once a second
            world.poll(place.instrument for place in polled if place.is_reachable)

    def answer(self) -> None:
        """Say what each outage and movement that soildaq asks about really was."""
        outages = (frame["outage"] or {} for frame in self._world.status().values())
        if any(each.get("state") == "in_doubt" for each in outages):
            self.time_outages()
        status = self._world.status()
        for place in self._world.rig.places:
            if place.loader and status[place.name]["loader"]["state"] == "held":
                self._resume(place, status[place.name]["loader"]["reason"])
        for _ in range(6):
            status = self._world.status()
            asked = [
                place
                for place in self._world.rig.places
                if place.specimen and place.is_reachable and _is_asking(status[place.name])
            ]
            if not asked or not self._world.computer.can_save:
                return
            for place in asked:
                assert place.specimen
                is_behind = len(place.specimen.stresses_kpa) > (status[place.name]["stage"] or 0)
                if is_behind and not place.loader and self._asks_of_the_load(place.specimen):
                    self._world.note("loads taken from the trace", place.name)
                    self._load_from_trace(place, place.specimen)
                else:
                    self._world.note("false alarms dismissed", status[place.name]["attention"])
                    self._do(place, "dismiss")

    def time_outages(self) -> None:
        """Vouch for the clock if nothing has put it out since; otherwise give the length."""
        world = self._world
        if not (world.reboots and world.computer.can_save):
            return
        for _ in range(2 * len(world.reboots)):
            doubted = [each for each in world.client.get("outages")["outages"] if each["doubt"]]
            if not doubted:
                return
            number = doubted[-1]["outage"]
            reboot = self._reboot_of(number)
            word = {"outage": number, "why": "I was here"}
            if len(doubted) == 1 and abs(world.calendar_s - reboot.calendar_s) < 1:
                with suppress(UserError):
                    if not world.client.post("outages", clock_is_right=True, **word)["warnings"]:
                        reboot.is_stated, reboot.unseen_s = False, 0.0
                        world.note("outages timed by vouching for the clock", number)
                        continue
            world.client.post("outages", off_min=round((reboot.up_s - reboot.down_s) / 60), **word)
            reboot.is_stated = True
            world.note("outages timed by a person", number)

    def _reboot_of(self, number: int) -> Reboot:
        """A reboot of which nothing was ever saved is one outage with the next."""
        ends = {each.down_s: each for each in self._world.reboots}
        return list(ends.values())[number - 1]

    def _load_from_trace(self, place: Place, specimen: Specimen) -> None:
        """If the gauge did not see the weight land, the page asks how long ago that was."""
        unexplained = self._world.client.get("frames", place.name, "test")["unexplained"]
        if unexplained and unexplained["uncertainty_s"] > _ASKS_WHEN_S:
            ago_min = math.floor((self._world.now() - specimen.loaded_s[-1]) / 6) / 10
            if self._do(place, "load", when="trace", ago_min=ago_min):
                return
        self._do(place, "load", when="trace")

    def _asks_of_the_load(self, specimen: Specimen) -> bool:
        """An answer goes to the latest movements, and the weight was the first since the stage."""
        with reading(self._world.computer.database) as store:
            record = Record.load(store, find_consolidation(store, specimen.test, {}))
        since_s = record.stage.t0_s if record.stage else record.test.at_s
        waiting = [m for m in record.movements if m.cause is None and m.onset_s > since_s]
        return not waiting or waiting[0] in latest_cluster(record)

    def _prepare(self, place: Place, status: Status, soil: str) -> bool:
        """Whether the frame wants its next weight, once any finished test has been replaced."""
        world, specimen = self._world, place.specimen
        if specimen and specimen.stresses_kpa:
            is_behind = len(specimen.stresses_kpa) != status["stage"]
            if is_behind or world.now() - specimen.loaded_s[-1] < _LONG_ENOUGH_S:
                return False
            if specimen.next_kpa is None:
                if not self._do(place, "finish"):
                    return False
                specimen.end_s, place.specimen = world.now(), None
                world.poll([place.instrument])
        if place.specimen is None:
            self._open(place, soil)
        return True

    def _open(self, place: Place, soil: str) -> None:
        sample = f"{place.name}-{len(place.specimens) + 1}"
        body = {"sample": sample, "height_mm": HEIGHT_MM, "diameter_mm": DIAMETER_MM}
        test = self._world.client.post("frames", place.name, "start", **body)["test"]
        place.mount(test, SOILS[soil])

    def _tend(self, place: Place, status: Status, soil: str) -> None:
        """An automatic frame needs only a new specimen."""
        world = self._world
        if not (place.is_reachable and world.rig.loader_lines[place].is_plugged):
            return
        if place.specimen and status["test"] is None:
            place.specimen.end_s = min(place.specimen.end_s, world.now())
            with suppress(UserError):
                world.client.post("frames", place.name, "unload")
            world.poll(place.instruments)
            if place.loader and place.loader.load_kn:
                return
            place.specimen = None
        if status["loader"]["state"] == "off":
            world.poll(place.instruments)
            if place.specimen is None:
                self._open(place, soil)
            self._do(place, "load")

    def _resume(self, place: Place, reason: str) -> None:
        assert place.loader
        place.loader.may_restore = True
        if self._do(place, "resume"):
            self._world.note("held frames resumed", f"{place.name}: {reason}")
            for step_s in (0, 0, *_STEPS_S):
                self._world.clock.skip(step_s)
                self._world.poll(place.instruments)

    def _hang(self, place: Place, *, is_armed: bool) -> None:
        specimen = place.specimen
        assert specimen
        specimen.frame.apply(specimen.begin_stage())
        self._world.note("loads" if is_armed else "loads hung without arming", place.name)

    def _do(self, place: Place, action: str, **body: Any) -> bool:
        try:
            self._world.client.post("tests", place.name, action, **body)
        except UserError as error:
            self._world.note("operations refused", f"{place.name} {action}: {error}")
            return False
        return True


def _is_asking(status: Status) -> bool:
    return any(each["code"] in _QUESTIONS for each in status["attention"])
