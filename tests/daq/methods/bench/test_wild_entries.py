"""Whatever is typed in the compaction sheet or its inputs, there is an answer and no crash."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq.methods.bench.declaration import Filled
from daq.methods.bench.kinds import compaction, free_swell, sieve, specific_gravity
from daq.methods.bench.sheets.evaluation import evaluate


def values(entry):
    if entry.kind == "number":
        return st.floats(entry.least, entry.most) | st.floats(
            entry.least, min(entry.most, entry.least + 3)
        )
    return st.sampled_from({"flag": (False, True), "text": ("a",)}.get(entry.kind, entry.choices))


def boxes(entries, always=()):
    typed = {entry.key: values(entry) for entry in entries if entry.filled != "computed"}
    return st.fixed_dictionaries({key: typed.pop(key) for key in always}, optional=typed)


@pytest.mark.parametrize(
    ("kind", "always"),
    [
        (compaction, ()),
        (compaction, ("water_pct", "dry_density_g_cm3")),
        (free_swell, ()),
        (sieve, ("sieve_mm", "retained_g")),
        (sieve, ("sieve_mm", "passing_pct")),
        (
            specific_gravity,
            ("bottle_g", "bottle_soil_g", "bottle_soil_liquid_g", "bottle_liquid_g"),
        ),
    ],
)
@settings(max_examples=50)
@given(data=st.data())
def test_any_entries_give_a_result_or_a_reason(kind, always, data):
    sheet = kind.SHEET
    columns = [entry for entry in sheet.columns if not always or entry.key in always]
    rows = data.draw(st.lists(boxes(columns, always), max_size=5))
    found = evaluate(sheet, Filled(data.draw(boxes(sheet.head)), dict(enumerate(rows, 1))))
    json.dumps(found.json(), allow_nan=False)
    assert found.error or found.findings.missing or found.findings.results
