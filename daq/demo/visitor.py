"""The demo while somebody visits it: work in progress, and the bench work that a button does."""

import threading
from collections.abc import Sequence

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.demo.bench import BALANCE, CONE, BenchRig
from daq.demo.consolidation import load_all, open_test
from daq.demo.pace import Pace
from daq.demo.rigs import Rig
from daq.demo.samples import BENCH_SAMPLES, RUNNING_SAMPLES
from daq.demo.sheets import Technician
from daq.methods.bench.stations.status import TargetJson
from daq.settings.lab import named

_SOIL = BENCH_SAMPLES["BH1-3.0"]
_CONE_SHARES = (0.93, 1.08, 0.98, 1.03, 1.18)  # of the liquid limit; the last is too wet
_LIFT_AFTER_S, _RAISE_AFTER_S = 6.0, 7.0


class VisitorLab:
    def __init__(self, rigs: Sequence[Rig], bench: BenchRig, technician: Technician, pace: Pace):
        self._rigs = {rig.name: rig for rig in rigs}
        self._busy = list(rigs[: len(RUNNING_SAMPLES)])
        self._bench, self._technician, self._pace = bench, technician, pace
        self._client = technician.client
        self._lock = threading.Lock()
        self._cone_sheet = ""
        self._pastes_pct: list[float] = []  # tested by the cone, and not yet in a tin
        self._put_s = self._dropped_s = 0.0

    def begin_tests(self) -> None:
        for rig, sample in zip(self._busy, RUNNING_SAMPLES, strict=True):
            rig.renew()
            self._pace.step(1)
            open_test(rig, sample, self._technician)
        self.load_frames()

    def load_frames(self) -> None:
        load_all(self._busy, self._client, self._pace)

    def fill_oven(self) -> None:
        sample = RUNNING_SAMPLES[0]
        test = self._client.post("sheets", kind="water-content", sample=sample)["test"]
        for _ in range(3):
            self._technician.fill_tin(test, *_SOIL.moisture(scatter=self._technician.scatter))
        cone = {"kind": "liquid-limit", "sample": sample, "head": {"method": "cone"}}
        self._cone_sheet = self._client.post("sheets", **cone)["test"]

    def prepare_for_visit(self) -> None:
        """Leave two frames newly loaded and one due."""
        for rig, since_s in zip(self._busy, (1200, 45), strict=False):
            load_all([rig], self._client, self._pace)
            self._pace.skip(since_s)

    def reset_equipment(self) -> None:
        """Called every second: clears the pan, raises the cone and refills the frames left idle."""
        with self._lock:
            now_s = self._pace.now()
            if self._bench.pan.true_g and now_s - self._put_s > _LIFT_AFTER_S:
                self._bench.pan.put(0)
            if self._dropped_s and now_s - self._dropped_s > _RAISE_AFTER_S:
                self._bench.cone.raise_()
                self._dropped_s = 0.0
            for frame in self._client.get("status")["frames"]:
                rig = self._rigs[frame["frame"]]
                is_loaded = rig.loader is not None and rig.loader.load_kn > 0
                if frame["test"] is None and rig.frame.load_times_s and not is_loaded:
                    rig.renew()

    def hang(self, name: str) -> Message:
        rig = named("frame", name, self._rigs)
        status = next(
            each for each in self._client.get("status")["frames"] if each["frame"] == name
        )
        if rig.loader:
            raise UserError(
                Message(
                    "demo_frame_has_loader",
                    "{frame} has a loader, and takes no weights.",
                    frame=name,
                )
            )
        if status["next_load"] is None:
            raise UserError(
                Message(
                    "demo_no_load_to_come",
                    "{frame} has no load to come. Start a test on it first.",
                    frame=name,
                )
            )
        try:
            rig.hang(status["next_load"]["hanger_kg"])
        except ValueError as error:
            raise UserError(
                Message(
                    "demo_load_refused",
                    "The simulated specimen cannot take that: {reason}.",
                    reason=str(error),
                )
            ) from None
        if status["state"] == "armed":
            return Message("demo_weights_hung", "The weights are on {frame}.", frame=name)
        return Message(
            "demo_weights_hung_unarmed",
            "The weights are on {frame}. It was not armed: see what soildaq does about that.",
            frame=name,
        )

    def unplug(self, name: str) -> Message:
        line = named("frame", name, self._rigs).line
        if line.is_plugged:
            line.unplug()
            return Message(
                "demo_gauge_unplugged",
                "The gauge of {frame} is unplugged. Press again to plug it in.",
                frame=name,
            )
        line.plug()
        return Message(
            "demo_gauge_plugged_in", "The gauge of {frame} is plugged in again.", frame=name
        )

    def skip(self) -> Message:
        with self._lock:
            self._pace.skip(3600)
        return Message("demo_hour_passed", "An hour has passed.")

    def put_tin(self) -> Message:
        with self._lock:
            oven = self._technician.oven
            if self._bench.pan.true_g:
                raise UserError(
                    Message("demo_pan_in_use", "Wait a moment, until the last tin is off the pan.")
                )
            balance = self._client.get(*BALANCE)
            if not balance["waiting"] and not oven:
                raise UserError(
                    Message(
                        "demo_oven_empty",
                        "The oven is empty. Choose a sheet and type a tin's number first.",
                    )
                )
            if not balance["waiting"]:
                balance = self._client.post(*BALANCE, "weigh", tin=next(iter(oven)))
            mass_g = self._mass_for(balance["target"])
            self._bench.pan.put(mass_g)
            self._put_s = self._pace.now()
        return Message("demo_tin_on_pan", "{mass_g:.2f} g is on the pan.", mass_g=mass_g)

    def drop_cone(self) -> Message:
        with self._lock:
            if self._dropped_s:
                raise UserError(
                    Message("demo_cone_in_use", "Wait a moment, until the cone is raised.")
                )
            if not self._client.get(*CONE)["waiting"]:
                self._client.post(*CONE, "arm", test=self._cone_sheet)
            self._pace.step(0.2, 0.02, "cone-dial")
            share = _CONE_SHARES[len(self._bench.cone.release_times_s) % len(_CONE_SHARES)]
            if share != _CONE_SHARES[-1]:
                self._pastes_pct.append(share * _SOIL.liquid_limit_pct)
            self._bench.cone.drop(_SOIL.penetration_mm(share * _SOIL.liquid_limit_pct))
            self._dropped_s = self._pace.now()
        return Message("demo_cone_released", "The cone is released.")

    def _mass_for(self, target: TargetJson | None) -> float:
        """A believable mass for the box that the balance is waiting to fill."""
        if target is None:
            return self._technician.tare_g(None)
        technician, tin, key = self._technician, target["tin"], target["key"]
        if key.endswith("dry_g") and tin and tin in technician.oven:
            return technician.oven.pop(tin)
        tare_g = technician.tare_g(tin)
        if not key.endswith("wet_g"):
            return tare_g
        is_paste = target["test"] == self._cone_sheet and self._pastes_pct
        masses = _SOIL.moisture(self._pastes_pct.pop(0) if is_paste else None, tin_g=tare_g)
        if tin:
            technician.oven[tin] = masses.dry_g
        return masses.wet_g
