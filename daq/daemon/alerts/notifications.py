"""The wording of alerts."""

from daq.common.clock import local_text
from daq.daemon.alerts.events import Condition, Notification

_MOST_CHARACTERS = 1500  # a service that refused a long message would hold up all behind it
_NOT_FAULTS = ("primary_over", "load_due", "test_complete")
_HEADLINES = {
    "primary_over": "primary consolidation is over",
    "load_due": "the next load is due",
    "test_complete": "the last stage is over",
    "gauge_silent": "the gauge is silent",
    "gauge_near_end": "the gauge is near the end of its travel",
    "gauge_moved": "the gauge jumped",
    "other_gauge": "another gauge may be on the port",
    "unarmed_load": "unexpected load",
    "swelling": "unexpected swelling",
    "load_held": "automatic loading is held",
    "load_waiting": "automatic loading is waiting",
    "still_loaded": "the test is over",
    "disk_low": "the disk is nearly full",
    "not_saving": "readings are not being saved",
    "backup_failed": "the backup failed",
    "backup_overdue": "the backup is overdue",
    "lab_file_broken": "the lab file cannot be used",
    "listen_kept": "the pages could not move to their new address",
    "clock_doubt": "say how long the power was off",
    "restarted": "restarted after an outage",
}
_RECOVERIES = {
    "gauge_silent": "the gauge is answering again",
    "gauge_near_end": "the gauge has room to travel again",
    "load_held": "automatic loading was resumed",
    "load_waiting": "automatic loading is no longer waiting",
    "backup_failed": "backups are being made again",
    "disk_low": "the disk has room again",
    "lab_file_broken": "the lab file is good again",
    "not_saving": "readings are being saved again",
}


def of_condition(lab: str, condition: Condition, utc: str) -> Notification:
    level = "info" if condition.code in _NOT_FAULTS else "warning"
    return _notification(lab, condition, _headline(condition), condition.text, utc, level)


def of_recovery(lab: str, condition: Condition, raised_utc: str, utc: str) -> Notification:
    headline = _RECOVERIES.get(condition.code, f"cleared: {_headline(condition)}")
    text = f"The alert of {local_text(raised_utc)} is over. It said: {condition.text}"
    return _notification(lab, condition, headline, text, utc, "success")


def of_trial(lab: str, who: str) -> Notification:
    body = one_line(f"{who} sent this to see that alerts from {lab} arrive. Nothing is wrong.")
    return Notification(title=one_line(f"{lab}: test alert"), body=body, level="info")


def one_line(text: str) -> str:
    """So that what somebody typed cannot add a line, such as a header of an e-mail."""
    return "".join(each if each.isprintable() else " " for each in text)[:_MOST_CHARACTERS]


def _headline(condition: Condition) -> str:
    return _HEADLINES.get(condition.code, condition.code.replace("_", " "))


def _notification(
    lab: str, condition: Condition, headline: str, text: str, utc: str, level: str
) -> Notification:
    title = ": ".join(filter(None, (lab, condition.frame, headline)))
    lines = [text]
    if condition.test:
        lines.append(f"Frame {condition.frame}, test {condition.test}, sample {condition.sample}.")
    lines.append(f"Noted at {local_text(utc, '%H:%M on %d %b %Y')}.")  # it may arrive much later
    return Notification(title=one_line(title), body="\n".join(map(one_line, lines)), level=level)
