"""Which sheets are known does not depend on what else has been imported."""

import subprocess
import sys
from pathlib import Path


def test_the_consolidation_specimen_is_known_to_a_process_that_imports_only_the_bench():
    code = "from daq.methods.bench.catalogue import SHEETS; print(*SHEETS)"
    found = subprocess.check_output(
        [sys.executable, "-c", code], cwd=Path(__file__).parents[4], text=True
    )
    assert "consolidation" in found.split()
