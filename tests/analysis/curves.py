"""Time-settlement curves for tests: made up with a known c_v, or measured."""

import csv
from itertools import groupby

import numpy as np

from analysis.consolidation.rate import analyse_increment
from tests.analysis.known_cv import PATH_MM


def analyse(minutes, dial, **options):
    return analyse_increment(minutes, dial, **{"height_start_mm": 2 * PATH_MM} | options)


def true_t90(soil):
    return 0.848 * soil.scale_min


def true_t50(soil):
    return 0.197 * soil.scale_min


def as_logged(soil, standard_min, poll_s=0.2):
    """The standard readings, merged with a trace that keeps a poll only when the dial changed."""
    polls = np.union1d(np.arange(0, 1, poll_s / 60), np.geomspace(1, standard_min[-1], 600))
    changed = np.flatnonzero(np.diff(soil.dial_mm(polls))) + 1
    minutes = np.union1d(polls[changed], standard_min)
    return minutes, soil.dial_mm(minutes)


def measured(reference):
    """Every published increment, analysed in order: {(file, increment): result}."""
    results = {}
    for path in sorted((reference / "data" / "time_settlement").glob("*.csv")):
        previous = None
        with path.open(encoding="utf-8", newline="") as file:
            for number, rows in groupby(csv.DictReader(file), lambda row: row.get("increment", 1)):
                table = np.array([(row["elapsed_min"], row["dial_mm"]) for row in rows], float)
                result = analyse(*table.T, previous_dial_mm=previous)
                results[path.stem, int(number)] = result
                previous = result.dial_end_mm
    return results
