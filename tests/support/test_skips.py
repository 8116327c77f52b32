import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run_skipping(folder, reason, *options):
    (folder / "test_it.py").write_text(f"import pytest\ndef test_it(): pytest.skip({reason!r})")
    command = [sys.executable, "-m", "pytest", "-p", "tests.support.skips", *options]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_a_known_skip_says_how_to_get_what_it_needs(tmp_path):
    done = run_skipping(tmp_path, "needs mbpoll")
    assert done.returncode == 0
    assert "Skipped: 1 for mbpoll (apt install mbpoll).\n" in done.stdout


@pytest.mark.parametrize("arguments", [["too slow"], ["needs mbpoll", "--all-installed"]])
def test_an_unexpected_skip_fails_the_run(tmp_path, arguments):
    done = run_skipping(tmp_path, *arguments)
    assert done.returncode == 1
    assert f"not expected: {arguments[0]}" in done.stdout
