"""The wording of alerts. Each is plain text, under a title of one line."""

from typing import Any, TypedDict

from daq.common.clock import local_text

_MOST_CHARACTERS = 1500  # a service that refused a long message would hold up all behind it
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
    "not_saving": "readings are being saved again",
}


class Message(TypedDict):
    title: str
    body: str
    level: str  # Apprise's: info, warning or success


class Condition(TypedDict):
    """Something that needs a person, on a frame or in the whole lab."""

    code: str
    key: str
    text: str
    frame: str | None
    test: str | None
    sample: str | None


def condition(item: dict[str, Any], frame: dict[str, Any] | None = None) -> Condition:
    """From an item of `attention`, and the status of the frame that has it."""
    frame = frame or {}
    return Condition(
        code=item["code"],
        key=item["key"],
        text=_line(item.get("text") or item["message"]),
        frame=frame.get("frame"),
        test=frame.get("test"),
        sample=frame.get("sample"),
    )


def raised_message(lab: str, found: Condition, utc: str) -> Message:
    level = "info" if found["code"] in ("primary_over", "load_due", "test_complete") else "warning"
    return _message(lab, found, _headline(found), found["text"], utc, level)


def recovery_message(lab: str, found: Condition, raised_utc: str, utc: str) -> Message:
    headline = _RECOVERIES.get(found["code"], f"cleared: {_headline(found)}")
    text = f"The alert of {local_text(raised_utc)} is over. It said: {found['text']}"
    return _message(lab, found, headline, text, utc, "success")


def trial_message(lab: str, who: str) -> Message:
    body = _line(f"{who} sent this to see that alerts from {lab} arrive. Nothing is wrong.")
    return Message(title=_line(f"{lab}: test alert"), body=body, level="info")


def _headline(found: Condition) -> str:
    return _HEADLINES.get(found["code"], found["code"].replace("_", " "))


def _message(lab: str, found: Condition, headline: str, text: str, utc: str, level: str) -> Message:
    title = ": ".join(filter(None, (lab, found["frame"], headline)))
    lines = [text]
    if found["test"]:
        lines.append(f"Frame {found['frame']}, test {found['test']}, sample {found['sample']}.")
    lines.append(f"Noted at {local_text(utc, '%H:%M on %d %b %Y')}.")  # it may arrive much later
    return Message(title=_line(title), body="\n".join(map(_line, lines)), level=level)


def _line(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)[:_MOST_CHARACTERS]
