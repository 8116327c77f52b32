"""A real daemon, in this process, on simulated frames and a clock that can skip."""

from contextlib import ExitStack

from daq.common.clock import SimulatedClock
from daq.daemon.client import Client
from daq.daemon.daemon import running
from daq.demo.pace import IDLING_RATE, Pace
from daq.methods.consolidation.results.results import analyse
from daq.operations.consolidation.reviewing import observations_of
from daq.queries.records import present
from daq.settings.lab import load_settings
from daq.settings.writing import toml_text
from simulators import Cone, Digimatic, Frame, Gauge, Line, MtSics, Pan, Soil
from tests.support.waiting import wait_for

HOUR = 3600
PASSWORD = "a long enough password"
METHODS = {
    kind: f"SOP {number}"
    for number, kind in enumerate(
        ("water-content", "specific-gravity", "sieve", "free-swell", "compaction"), 1
    )
}
SHORT = {"stresses_kpa": [5, 100, 200, 50], "times_min": [0, 0.25, 1, 4, 15, 60]}


class Bench:
    def __init__(self, folder, frames=1, transport="tcp", soil=None, clock=None, serve=True):
        self.clock = clock or SimulatedClock()
        self.clock.set_rate(1 if clock else IDLING_RATE)
        self.path = folder / "lab.toml"
        self._lines, self._serving = ExitStack(), ExitStack()
        self.frames, self.gauges, self.lines = {}, {}, {}
        self.tables = {
            "lab": {"listen": "127.0.0.1:0", "procedure": "short"},
            "lab.methods": dict(METHODS),
            "procedures.short": dict(SHORT),
        }
        for number in range(1, frames + 1):
            name = f"F{number}"
            self.frames[name] = Frame(soil or Soil(), self.clock.true_s)
            gauge = self.gauges[name] = Gauge(self.frames[name], zero_mm=3.0 * number, seed=number)
            line = self.lines[name] = self.attach(Line(Digimatic({1: gauge}), transport))
            self.tables[f"instruments.dial-{number}"] = line.lab_table()
            self.tables[f"frames.{name}"] = {
                "gauge": f"dial-{number}",
                "compression": "rises",
                "lever_ratio": 10,
            }
        self.frame, self.gauge, self.line = (
            each.get("F1") for each in (self.frames, self.gauges, self.lines)
        )
        self.write()
        if serve:
            self.serve()

    def add_balance(self, device=MtSics, **pan):
        self.pan = Pan(self.clock.true_s, **pan)
        self.scale = device(self.pan)
        self.tables["instruments.balance-1"] = self.attach(Line(self.scale)).lab_table()

    def add_cone(self):
        self.cone = Cone(self.clock.true_s)
        gauge = Gauge(self.cone, resolution_mm=0.01, zero_mm=45, compression="falls")
        self.tables["instruments.cone-dial"] = self.attach(Line(Digimatic({1: gauge}))).lab_table()
        self.tables["cones.C1"] = {"gauge": "cone-dial", "penetration": "falls"}

    def token(self, role):
        """An API token of a new account, which is named after its role."""
        self.client.post("accounts", name=role.capitalize(), role=role, password=PASSWORD)
        return self.client.post("tokens", account=role)["token"]

    def sheet(self, kind, sample="S1", **body):
        return self.client.post("sheets", kind=kind, sample=sample, **body)["test"]

    def fill(self, test, **body):
        return self.client.post("sheets", test, "values", **body)

    def shown(self, test):
        return present(self.settings, test).json

    def attach(self, line):
        return self._lines.enter_context(line)

    def write(self):
        self.path.write_text(toml_text(self.tables), encoding="utf-8")
        self.settings = load_settings(self.path)
        self.client = Client(self.settings.database, "Technician")

    def serve(self):
        self.write()
        self.daemon = self._serving.enter_context(running(self.settings, self.clock))
        self.pace = Pace(self.clock, self.daemon.engine)

    def stop(self):
        self._serving.close()

    def close(self):
        self.stop()
        self._lines.close()

    def do(self, action, test="F1", **body):
        return self.client.post("tests", test, action, **body)

    def start(self, frame="F1", **body):
        body = {"sample": "S1", "height_mm": 20, "diameter_mm": 60} | body
        return self.client.post("frames", frame, "start", **body)

    def status(self, frame="F1"):
        return next(each for each in self.client.get("status")["frames"] if each["frame"] == frame)

    def needs(self, frame="F1"):
        return [item["code"] for item in self.status(frame)["attention"]]

    def hang(self, frame="F1"):
        self.frames[frame].apply(self.status(frame)["next_load"]["stress_kpa"])

    def load(self, frame="F1"):
        """Arm, hang the planned weight and wait until the stage has begun."""
        self.do("load", frame)
        self.pace.step(0.5)
        self.hang(frame)
        self.pace.step(4)
        assert self.status(frame)["state"] == "running"

    def reach(self, stage, frame="F1"):
        """Open a test and run it to the start of this stage."""
        self.start(frame)
        for number in range(1, stage + 1):
            self.load(frame)
            if number < stage:
                self.wait(HOUR)

    def wait(self, seconds):
        """Let time pass, ending with a few seconds of ordinary polling."""
        self.pace.skip(seconds - 4)
        self.pace.step(4, step_s=1)

    def until_gauge_is(self, state, frame="F1"):
        wait_for(lambda: self.status(frame)["gauge_state"] == state, f"a gauge that is {state}")

    def readings(self, test="F1", stage=None):
        found = [each.json() for each in observations_of(self.settings, test).readings]
        return [each for each in found if stage in (None, each["stage"])]

    def record(self, test="F1"):
        return observations_of(self.settings, test).record

    def result(self, test="F1"):
        return analyse(observations_of(self.settings, test), "root_time")

    def start_error_s(self, frame="F1"):
        """How far the running stage's t = 0 is from the moment at which its weight landed."""
        true_s = self.clock.true_s() - self.frames[frame].load_times_s[-1]
        return abs(self.pace.now() - self.record(frame).stage.t0_s - true_s)

    def assert_true(self, readings, load=-1, frame="F1"):
        """Each reading is what the specimen really did at that time, with no resets in it."""
        specimen = self.frames[frame]
        taken = [each for each in readings if each["status"] != "missed" and each["planned_min"]]
        assert taken
        for each in taken:
            at_s = specimen.load_times_s[load] + each["elapsed_min"] * 60
            true_mm = 3.0 * int(frame[1:]) + specimen.settlement_mm(at_s)
            assert abs(each["dial_mm"] - true_mm) < 0.005, (each, true_mm)
