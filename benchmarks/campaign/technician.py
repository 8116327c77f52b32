"""The person who runs tests on the frames, back to back: truthful, but forgetful."""

from collections.abc import Callable
from random import Random
from typing import Any

from benchmarks.campaign.rig import STRESSES_KPA, Place, Specimen
from benchmarks.campaign.world import Status, World
from daq.errors import UserError
from simulators import SOILS, Frame

_SOILS = ("soft-clay", "stiff-clay", "fast-silt")
_LONG_ENOUGH_S = 22 * 3600.0
_FORGETS = 0.1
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
        ready = [
            place
            for place, (_, soil) in draws.items()
            if place.is_reachable and self._prepare(place, status[place.name], soil)
        ]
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
        """Say what each movement that the status asks about really was."""
        for _ in range(3):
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
                if len(place.specimen.stresses_kpa) > (status[place.name]["stage"] or 0):
                    self._world.note("loads taken from the trace", place.name)
                    self._do(place, "load", when="trace")
                else:
                    self._world.note("false alarms dismissed", status[place.name]["attention"])
                    self._do(place, "dismiss")

    def _prepare(self, place: Place, status: Status, soil: str) -> bool:
        """Whether the frame wants its next weight, once any finished test has been replaced."""
        world, specimen = self._world, place.specimen
        if specimen and specimen.stresses_kpa:
            is_behind = len(specimen.stresses_kpa) != status["stage"]
            if is_behind or world.now() - specimen.frame.load_times_s[-1] < _LONG_ENOUGH_S:
                return False
            if len(specimen.stresses_kpa) == len(STRESSES_KPA):
                if not self._do(place, "finish"):
                    return False
                specimen.end_s, place.specimen = world.now(), None
                world.poll([place.instrument])
        if place.specimen is None:
            sample = f"{place.name}-{len(place.specimens) + 1}"
            body = {"sample": sample, "height_mm": 20, "diameter_mm": 60}
            test = world.client.post("frames", place.name, "start", **body)["test"]
            place.specimen = Specimen(test, Frame(SOILS[soil], world.now))
            place.specimens.append(place.specimen)
        return True

    def _hang(self, place: Place, *, is_armed: bool) -> None:
        specimen = place.specimen
        assert specimen
        specimen.stresses_kpa.append(STRESSES_KPA[len(specimen.stresses_kpa)])
        specimen.frame.apply(specimen.stresses_kpa[-1])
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
