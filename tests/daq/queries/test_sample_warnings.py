"""A sample warns of each fault once, however many of its sheets find it."""

from daq.queries.samples import present_sample, sample_page
from daq.view.table import Notes

CROSSED = "is above the liquid limit"


def test_a_plastic_limit_above_the_liquid_limit_is_said_once(bench):
    trials = ((16, 32), (21, 31), (27, 30), (34, 29))
    bench.sheet("liquid-limit", new_rows=[{"blows": n, "water_pct": pct} for n, pct in trials])
    bench.sheet("plastic-limit", new_rows=[{"water_pct": 44}] * 3)

    assert " ".join(sample_page(bench.settings, "S1")["warnings"]).count(CROSSED) == 1
    sections = present_sample(bench.settings, "S1").sections
    shown = [note for each in sections if isinstance(each, Notes) for note in each.notes]
    assert " ".join(shown).count(CROSSED) == 1
