"""Made-up calibration certificates, without which every report would begin with a list of gaps."""

from datetime import date, timedelta

from daq.common.clock import utc_text
from daq.daemon.client import Client
from daq.recording.calibration.history import day_of
from daq.settings.lab import Settings

_USUAL_AGE_DAYS = 30
_AGES_DAYS = {"balance-1": 335}  # so that one is soon due


def record_certificates(client: Client, settings: Settings, now_utc_s: float) -> None:
    today = date.fromisoformat(day_of(utc_text(now_utc_s)))
    equipment = [("instrument", name) for name in settings.instruments]
    equipment += [("frame", name) for name in settings.frames]
    for number, (kind, name) in enumerate(equipment, 1):
        done = today - timedelta(days=_AGES_DAYS.get(name, _USUAL_AGE_DAYS))
        dates = {"date": done.isoformat(), "due": (done + timedelta(days=365)).isoformat()}
        certificate = {"certificate": f"DEMO-{number:02d}", "calibrated_by": "Simulated service"}
        client.post("calibrations", kind, name, "certificate", **certificate, **dates)
