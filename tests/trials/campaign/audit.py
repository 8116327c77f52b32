"""Gathering what soildaq kept, and judging all of it: rows, tests, sheets, alerts and usage."""

import subprocess
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from daq.methods.consolidation.record.readings import stage_readings, start_uncertainty_s
from daq.methods.consolidation.record.record import KIND, Record
from daq.store.connect import reading
from daq.store.rows import Event
from tests.trials.campaign.computer import SOILDAQ, Rows, Usage
from tests.trials.campaign.judge import Reported, Verdict, judge_share, judge_test
from tests.trials.campaign.month import Month
from tests.trials.campaign.weigher import Box

MASS_G = 0.02
PENETRATION_MM = 0.55  # the sheet takes whole millimetres
# The children are three calculators, the alert sender and multiprocessing's own helper.
GROWTH = Usage(memory_mb=5, threads=2, descriptors=3, children=5)
_LONG_LIFE = 100  # looks at the daemon
_ONCE_A_STAGE = ("load_due", "test_complete", "swelling")

Letter = tuple[str, str]  # an alert's title and body


@dataclass
class Kept:
    rows: Rows
    tests: dict[str, Reported]
    captures: list[tuple[Box, float]]
    alerts: list[Event]
    mails: list[Letter]
    log: str
    damage: str


def gather(month: Month) -> Kept:
    computer, tests, captures = month.world.computer, {}, []
    with reading(computer.database) as store:
        for test in store.tests():
            if test.kind == KIND:
                record, rows = Record.load(store, test), store.readings(test.id)
                missed = [row for row in rows if row.status == "missed"]
                tests[test.name] = Reported(
                    [each.json() for each in stage_readings(store, record)],
                    [stage.plan.stress_kpa for stage in record.stages],
                    [start_uncertainty_s(record, stage) for stage in record.stages],
                    [
                        max(
                            (r.planned_min or 0.0 for r in missed if r.stage_id == each.id),
                            default=0,
                        )
                        for each in record.stages
                    ],
                    is_finished=record.state == "finished",
                )
            for event in store.events(test.id):
                if event.kind == "values" and event.data.get("source") == "captured":
                    boxes = event.data["boxes"]
                    captures += [((test.name, row, key), value) for row, key, value in boxes]
        alerts = store.select(Event, "WHERE kind = 'alert' ORDER BY id", [])
    received = month.world.mail.received
    mails = [_letter(str(each["Subject"]), each.get_body().get_content()) for each in received]
    command = [*SOILDAQ, "verify", "--lab", str(computer.lab_file)]
    verified = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    damage = verified.stdout + verified.stderr if verified.returncode else ""
    log = computer.log_file.read_text(encoding="utf-8")
    return Kept(computer.rows(), tests, captures, alerts, mails, log, damage)


def audit(month: Month, kept: Kept) -> Verdict:
    verdict, world = Verdict(), month.world
    for place in world.rig.places:
        for specimen in place.specimens:
            specimen.end_s = min(specimen.end_s, world.now())
            judge_test(verdict, place, specimen, kept.tests[specimen.test], world.reboots)
        if place.loader:
            verdict.violations += [f"{place.name}: {each}" for each in place.loader.breaches]
            verdict.counts["automatic steps"] += sum(len(s.loaded_s) for s in place.specimens)
    judge_share(verdict)
    verdict.violations += world.timekeeping.silent_errors.values()
    verdict.violations += [
        f"Row {number} of {table} was committed, then lost or changed: {row}"
        for (table, number), row in world.computer.seen.items()
        if kept.rows.get((table, number)) != row
    ]
    verdict.violations += _misplaced(month, kept.captures)
    verdict.violations += _undelivered(verdict, kept, world.kills)
    for life in world.computer.lives:
        verdict.violations += leaks(life)
    if kept.damage:
        verdict.violations.append(f"soildaq verify failed: {kept.damage}")
    if "Traceback" in kept.log:
        verdict.violations.append(f"There is a traceback in {world.computer.log_file}")
    return verdict


def early_and_late(looks: Sequence[Usage]) -> tuple[Usage, Usage]:
    """The medians of the second and last quarters; in the first the daemon is still warming up."""
    quarter = max(len(looks) // 4, 1)
    early, late = looks[quarter : 2 * quarter] or looks, looks[-quarter:]
    return (
        Usage._make(map(median, zip(*early, strict=True))),
        Usage._make(map(median, zip(*late, strict=True))),
    )


def leaks(life: Sequence[Usage]) -> Iterator[str]:
    """A child process costs the daemon pipes and threads, so only like looks are compared."""
    counts = {look.children for look in life}
    if max(counts, default=0) > GROWTH.children:
        yield f"The daemon had {max(counts)} child processes"
    for children in sorted(counts):
        looks = [look for look in life if look.children == children]
        if len(looks) >= _LONG_LIFE:
            figures = zip(Usage._fields, *early_and_late(looks), GROWTH, strict=True)
            for name, early, late, most in figures:
                if late - early > most:
                    yield f"The daemon's {name} grew from {early:g} to {late:g}"


def _misplaced(month: Month, captures: list[tuple[Box, float]]) -> Iterator[str]:
    times = Counter(box for box, _ in captures)
    for box, value in captures:
        offered = month.offered.get(box)
        tolerance = PENETRATION_MM if box[2] == "penetration_mm" else MASS_G
        if offered is None or abs(value - offered.true) > tolerance or times[box] > 1:
            yield f"{box} holds {value} ({times[box]} captures), but was given {offered}"
    for box, offered in month.offered.items():
        if offered.confirmed and box not in times:
            yield f"{box} was said to be stored, and is empty"


def _letter(title: str, body: str) -> Letter:
    return " ".join(title.split()), " ".join(body.split())


def _undelivered(verdict: Verdict, kept: Kept, kills: list[tuple[int, bool]]) -> Iterator[str]:
    """Mail cannot be handed over and noted in one step, so a kill between the two repeats one."""
    queue = [_letter(e.data["message"]["title"], e.data["message"]["body"]) for e in kept.alerts]
    at_kills = {mails + offset for mails, _ in kills for offset in (0, 1)}
    unsaved = {mails + offset for mails, was_unsaved in kills if was_unsaved for offset in (0, 1)}
    sent, is_replaying = 0, False
    for index, mail in enumerate(kept.mails):
        is_replaying |= index in unsaved
        is_forgotten = mail not in queue and index < max(unsaved, default=0)
        if queue[sent : sent + 1] == [mail]:
            sent, is_replaying = sent + 1, False
        elif index in at_kills and kept.mails[index - 1] == mail:
            verdict.counts["repeated alerts"] += 1
        elif is_forgotten or (is_replaying and mail in queue[:sent]):
            verdict.counts["unsaved alerts"] += 1
        else:
            yield f"Mail {index + 1} is repeated, out of order or no alert: {mail}"
            return
    if sent < len(queue):
        yield f"Alert {sent + 1} was never delivered: {queue[sent]}"
    found = (each.data["condition"] for each in kept.alerts)
    told = Counter((e["code"], e["test"], e["key"]) for e in found if e["code"] in _ONCE_A_STAGE)
    yield from (f"{each} was announced {count} times" for each, count in told.items() if count > 1)
