"""A person at the bench, with slip gauges or a steel disc."""

import re
from datetime import date, timedelta

from simulators import Digimatic, Gauge, Line

MM_PER_KN = 0.05


class Rig:
    """A sensor that reads `gain` times the truth, on a frame of known compliance."""

    def __init__(self, bench, gain=1.0, device=lambda gauge: Digimatic({1: gauge})):
        self.bench, self.true_mm = bench, 0.0
        self.gauge = Gauge(lambda: gain * self.true_mm, zero_mm=2.0)
        self.table = bench.attach(Line(device(self.gauge))).lab_table()
        bench.tables["instruments.dial-1"] = self.table

    def obey(self, prompt):
        if slips := re.search(r"Put ([\d.]+) mm", prompt):
            self.true_mm = float(slips[1])
        elif hanger := re.search(r"leave ([\d.]+) kg", prompt):
            self.true_mm = float(hanger[1]) * 10 * 9.80665 / 1000 * MM_PER_KN
        else:
            self.true_mm = 0.0

    def settle(self):
        self.bench.pace.step(2.4, step_s=0.6, only="dial-1")

    def read(self, route):
        client = self.bench.client
        client.post(*route, "read", step=client.get(*route)["run"]["step"])
        # A poll that was on its way may still bring the old value, and delay the reading.
        for _ in range(3):
            self.settle()
            run = client.get(*route)["run"]
            if not run["settling"]:
                break
        return run

    def calibrate(self, route, **plan):
        run = self.bench.client.post(*route, **plan)["run"]
        while run["step"]:
            self.obey(run["prompt"])
            run = self.read(route)
            assert not run["problem"]
        return run["result"], self.bench.client.post(*route, "save")


def days_on(bench, days):
    today = date.fromisoformat(bench.daemon.engine.ask(lambda lab: lab.today))
    return (today + timedelta(days)).isoformat()


def certify(bench, name, due_days, done_days=-300):
    dates = {"date": days_on(bench, done_days), "due": days_on(bench, due_days)}
    route = ("calibrations", "instrument", name, "certificate")
    return bench.client.post(*route, certificate="C-17", calibrated_by="Metrology", **dates)
