"""Every kind of fault. Each takes its own random numbers, and says whether it could be made."""

import math
import signal
import time
from collections.abc import Callable
from random import Random

from simulators import Line
from tests.trials.campaign.computer import wait_until
from tests.trials.campaign.rig import TIMEOUT_S
from tests.trials.campaign.truth import Reboot
from tests.trials.campaign.world import AFTER_REBOOT_S, DAY_S, World

HOUR_S = 3600.0
REPLY_FAULTS = ("late reply", "split reply", "garbled reply", "no reply")
# What a technician who comes in and looks at the status puts right.
_EVIDENT = ("swapped adapters", "full disk", "locked database", "loader power cut")

Mend = Callable[[], None]


def _span_s(chance: Random, least_s: float, most_s: float) -> float:
    return math.exp(chance.uniform(math.log(least_s), math.log(most_s)))


class Faults:
    def __init__(self, world: World) -> None:
        self._world, self._rig, self._computer = world, world.rig, world.computer
        self._frame_lines = [*self._rig.places_on, *self._rig.loader_lines.values()]
        self._standing: dict[object, tuple[str, Mend]] = {}  # by what each one holds
        self._unsaved_from_s = math.inf
        self._unsaved_steps_s = 0.0
        world.on_hush = self._kill_unconfirmed

    def inject(self, kind: str, seed: float, line: Line | None = None) -> None:
        """On this line, for the kinds that have one; by default on any frame's."""
        chance = Random(seed)
        lines = [line] if line else chance.sample(self._frame_lines, 5)
        makers: dict[str, Callable[[], bool]] = {
            **dict.fromkeys(REPLY_FAULTS, lambda: self._spoil(kind, chance, lines)),
            "bus echo": lambda: self._echo(chance, lines),
            "unplugged": lambda: self._unplug(chance, lines),
            "swapped adapters": lambda: self._swap(chance),
            "clock forward": lambda: self._step(_span_s(chance, 2, 400 * DAY_S)),
            "clock back": lambda: self._step(-_span_s(chance, 2, 400 * DAY_S)),
            "suspend": lambda: self._suspend(chance),
            "full disk": lambda: self._block(kind, self._computer.fill_disk, chance),
            "locked database": lambda: self._block(kind, self._computer.lock_database, chance),
            "dead mail server": lambda: self._stop_mail(chance),
            "kill": lambda: self._kill(_span_s(chance, 2, 2 * HOUR_S), chance.uniform(0, 0.05)),
            "kill in a commit": lambda: self._kill_in_commit(chance),
            "kill at a load": lambda: self._kill(_span_s(chance, 2, 600)),
            "kill at a capture": lambda: self._kill(3),
            "loader power cut": lambda: self._cut_power(chance),
            "reboot": lambda: self._reboot(chance, is_wrong=False),
            "reboot with a wrong clock": lambda: self._reboot(chance, is_wrong=True),
        }
        self._world.write(f"{kind}?")
        if makers[kind]():
            self._world.faults[kind] += 1

    def await_step(self, seed: float) -> None:
        """Kill the daemon after a loader's next step, before it can read that back."""
        loader = Random(seed).choice(list(self._rig.loader_lines)).loader
        assert loader
        loader.hushes = True

    def mend_evident(self) -> None:
        self._mend(lambda kind: kind in _EVIDENT)

    def mend_all(self) -> None:
        self._mend(lambda kind: True)

    def mend(self, held: object) -> None:
        if held in self._standing:
            kind, mend = self._standing.pop(held)
            self._world.write(f"mended: {kind}")
            mend()

    def _mend(self, is_wanted: Callable[[str], bool]) -> None:
        for held, (kind, _) in list(self._standing.items()):
            if is_wanted(kind):
                self.mend(held)

    def _stand(self, held: object, kind: str, mend: Mend, seconds: float) -> bool:
        entry = self._standing[held] = kind, mend

        def end() -> None:
            if self._standing.get(held) is entry:
                self.mend(held)

        self._world.at(self._world.now() + seconds, end)
        return True

    def _free(self, lines: list[Line]) -> list[Line]:
        swapped = [line for pair in self._rig.twins if pair in self._standing for line in pair]
        return [line for line in lines if line not in self._standing and line not in swapped]

    def _name(self, line: Line) -> None:
        places = self._rig.places_on.get(line, [])
        names = " ".join(place.name for place in places)
        self._world.write(f"  on {names or line.lab_table()['driver']}")

    def _spoil(self, kind: str, chance: Random, lines: list[Line]) -> bool:
        for line in self._free(lines):
            device = chance.choice(line.devices)
            # A skip would turn a stream's delay into hours, which no receiver could know of.
            is_delay = kind in ("late reply", "split reply")
            if device.faults.pending or (device.stream_s and is_delay):
                continue
            count, delay_s = chance.choice((1, 1, 2)), TIMEOUT_S * chance.uniform(0.3, 2.5)
            if kind == "late reply":
                device.faults.late(delay_s, count)
            elif kind == "split reply":
                device.faults.split(delay_s, count)
            elif kind == "garbled reply":
                device.faults.garbled(count=count, seed=chance.randrange(10**6))
            else:
                device.faults.silent(count)
            self._name(line)
            return True
        return False

    def _echo(self, chance: Random, lines: list[Line]) -> bool:
        tables = ((line, line.lab_table()) for line in self._free(lines))
        buses = (line for line, table in tables if table["driver"].startswith("modbus"))
        line = next((line for line in buses if line.transport != "modbus-tcp"), None)
        if line is None:
            return False
        self._name(line)
        line.echo = True
        seconds = _span_s(chance, 10, 8 * HOUR_S)
        return self._stand(line, "bus echo", lambda: setattr(line, "echo", False), seconds)

    def _unplug(self, chance: Random, lines: list[Line]) -> bool:
        world, line = self._world, next(iter(self._free(lines)), None)
        if line is None:
            return False
        self._name(line)
        places = self._rig.places_on.get(line, [])
        end = world.begin_outage(places, world.now())
        unheard = [world.now(), math.inf]
        for place, loader_line in self._rig.loader_lines.items():
            if loader_line is line:
                world.poll(place.instruments[1:])
                place.loader_outages.append(unheard)
        line.unplug()

        def mend() -> None:
            line.plug()
            end()
            unheard[1] = world.now()
            world.catch_up(places)

        return self._stand(line, "unplugged", mend, _span_s(chance, 2, 6 * HOUR_S))

    def _swap(self, chance: Random) -> bool:
        world, pair = self._world, chance.choice(self._rig.twins)
        if len(self._free(list(pair))) < 2:
            return False
        self._name(pair[0])
        places = [place for line in pair for place in self._rig.places_on[line]]
        end = world.begin_outage(places, world.now())

        def swap() -> None:
            pair[0].swap_with(pair[1])
            for _ in range(2):  # a sudden value needs a second reply
                world.poll(place.instrument for place in places)

        def mend() -> None:
            swap()
            end()
            world.catch_up(places)

        swap()
        return self._stand(pair, "swapped adapters", mend, _span_s(chance, 10, 6 * HOUR_S))

    def _step(self, seconds: float) -> bool:
        self._world.write(f"  by {seconds:+.0f} s")
        self._world.step_calendar(seconds)
        if self._computer.can_save:
            self._world.await_clock()
        else:
            self._unsaved_steps_s += seconds
        return True

    def _suspend(self, chance: Random) -> bool:
        world = self._world
        end = world.begin_outage(self._rig.places, world.now())
        self._computer.send(signal.SIGSTOP)
        world.clock.skip(_span_s(chance, 5, 3 * HOUR_S))
        self._computer.send(signal.SIGCONT)
        end()
        world.catch_up(self._rig.places)
        return True

    def _block(self, kind: str, block: Callable[[bool], None], chance: Random) -> bool:
        if not self._computer.can_save:
            return False
        self._world.poll_all()
        block(True)
        self._unsaved_from_s = self._world.now()

        def is_saving() -> bool:
            troubles = self._world.client.get("status")["attention"]
            return all(each["code"] != "not_saving" for each in troubles)

        def mend() -> None:
            block(False)
            wait_until(is_saving, 30)
            self._world.await_clock()
            self._unsaved_from_s, self._unsaved_steps_s = math.inf, 0.0

        return self._stand("database", kind, mend, _span_s(chance, 10, 8 * HOUR_S))

    def _stop_mail(self, chance: Random) -> bool:
        mail = self._world.mail
        if mail in self._standing:
            return False
        mail.down()
        return self._stand(mail, "dead mail server", mail.up, _span_s(chance, 600, DAY_S))

    def _kill(
        self, down_s: float, delay_s: float = 0, meanwhile: Callable[[], None] = lambda: None
    ) -> bool:
        """Whatever waited in memory for the disk dies too, so the outage counts from then."""
        world, computer = self._world, self._computer
        end = world.begin_outage(self._rig.places, min(world.now(), self._unsaved_from_s))
        time.sleep(delay_s)
        computer.stop()
        world.kills.append((len(world.mail.received), not computer.can_save))
        world.clock.skip(down_s)
        meanwhile()
        was_full = computer.is_full
        computer.start()
        if was_full:  # it has had room for long enough to save its start
            world.await_clock()
            self._unsaved_from_s, self._unsaved_steps_s = world.now(), 0.0
        computer.fill_disk(was_full)
        end()
        world.settle(self._rig.places)
        return True

    def _kill_unconfirmed(self) -> None:
        def speak() -> None:
            for loader in (place.loader for place in self._rig.places):
                if loader and loader.is_hushed:
                    loader.is_hushed = False
                    loader.faults.clear()

        self._world.write("kill at an automatic load")
        self._world.faults["kill at an automatic load"] += self._kill(20, meanwhile=speak)

    def _cut_power(self, chance: Random) -> bool:
        world, place = self._world, chance.choice(list(self._rig.loader_lines))
        loader = place.loader
        assert loader
        if loader in self._standing:
            return False
        world.write(f"  on {place.name}")
        for _ in range(3):  # a running clock would poll past any bad replies that are waiting
            world.poll_all()
        loader.cut_power()

        def mend() -> None:
            loader.set_power(True)
            for _ in range(3):
                world.poll(place.instruments)

        return self._stand(loader, "loader power cut", mend, _span_s(chance, 2, 2 * HOUR_S))

    def _kill_in_commit(self, chance: Random) -> bool:
        """At the next reading, whose commit is then under way."""
        world = self._world
        if not self._computer.can_save or (quiet_s := world.quiet_s()) > DAY_S:
            return False
        self._computer.witness()
        world.clock.skip(quiet_s + 0.1)
        if not self._computer.freeze_in_commit(1.5):
            world.settle(self._rig.places)
            return False
        return self._kill(_span_s(chance, 2, 600))

    def _reboot(self, chance: Random, *, is_wrong: bool) -> bool:
        world, clock, down_s = self._world, self._world.clock, _span_s(chance, 60, 3 * HOUR_S)
        # No battery; a time saved at shutdown, or on the hour before; a time zone; any other error.
        errors_s = (
            *(-clock.utc_s() + DAY_S, -down_s, -down_s - chance.uniform(0, HOUR_S)),
            *(5.5 * HOUR_S, chance.uniform(-DAY_S, DAY_S), chance.uniform(2, 90) * DAY_S),
        )
        error_s = chance.choice(errors_s) if is_wrong else 0.0
        world.poll_all()
        unseen_s, self._unsaved_steps_s = self._unsaved_steps_s, 0.0
        down_from_s = min(world.now(), self._unsaved_from_s)
        reboot = Reboot(down_from_s, math.inf, world.calendar_s - unseen_s, unseen_s)
        reboot.is_still_wrong = -down_s < error_s < 2 * DAY_S and is_wrong

        def boot() -> None:
            clock.reboot()
            world.booted_s = reboot.up_s = world.now()
            world.reboots.append(reboot)
            world.at(world.now() + AFTER_REBOOT_S + 1, lambda: world.catch_up(self._rig.places))
            world.step_calendar(error_s)
            world.write(f"  the clock is out by {error_s:+.0f} s")

        def correct() -> None:
            self._step(-error_s)
            reboot.is_still_wrong = False

        self._kill(down_s, meanwhile=boot)
        if is_wrong:
            self._stand(object(), "wrong clock", correct, _span_s(chance, 20, 12 * HOUR_S))
        return True
