import subprocess
import sys

import pytest

from analysis.consolidation.inputs import Specimen
from analysis.consolidation.specimen import check_specimen, summarise
from analysis.errors import DataError
from tests.analysis.oedometer import specimen


def test_a_published_specimen():
    """The worked example of the SoilBoring project, whose W3 and W4 were weighed in a tin."""
    given = Specimen(19.81, 60.11, 2.68, 72.82, 164.55, ring_dry_g=72.82 + 73.48 - 17.61)
    summary = summarise(given, None)
    assert summary.solids_height_mm == pytest.approx(7.3462, abs=1e-4)
    assert summary.initial.void_ratio == pytest.approx(1.6966, abs=1e-4)
    assert summary.initial.water_pct == pytest.approx(64.18, abs=0.01)
    assert summary.initial.bulk_density_g_cm3 == pytest.approx(1.632, abs=1e-3)
    assert summary.initial.dry_density_g_cm3 == pytest.approx(0.994, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"ring_wet_g": 90}, "W2.*W1"),
        ({"ring_dry_g": 250}, "W2.*W4"),
        ({"final_wet_g": 105}, "W3.*W4"),
        ({"final_wet_g": 70, "final_includes_ring": False}, "W3.*W4"),
        ({"can_wet_g": 30, "can_dry_g": 31}, "wet trimmings.*dry trimmings"),
        ({"specific_gravity": 27}, "specific gravity"),
        ({"height_mm": 2}, "no voids"),
        ({"diameter_mm": float("nan")}, "diameter"),
        ({"ring_g": -1}, "W1"),
    ],
)
def test_impossible_entries_are_named(changes, named):
    with pytest.raises(DataError, match=named):
        check_specimen(specimen(**changes))


def test_whether_w3_includes_the_ring_is_never_guessed():
    told = summarise(specimen(), 17).final.water_pct
    assert summarise(specimen(final_includes_ring=None), 17).final.water_pct is None
    alone = specimen(final_wet_g=specimen().final_wet_g - 100, final_includes_ring=None)
    assert summarise(alone, 17).final.water_pct == pytest.approx(told)


def test_checking_entries_does_not_load_numpy():
    code = "import sys, analysis.consolidation.specimen; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
