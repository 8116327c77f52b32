"""Setting up .venv for the scripts beside this file. Needs only the standard library."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(requirements: str) -> None:
    """Install these pins and soildaq itself, unless that has been done already."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"soildaq needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    inputs = (ROOT / requirements).read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    wanted = hashlib.sha256(inputs + bytes(ROOT)).hexdigest()
    stamp = VENV / f"{requirements}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {VENV}. This takes a minute or two, once.", file=sys.stderr)
    steps = [[PYTHON, "-m", "pip", "install", "-q", "-r", requirements, "-e", "."]]
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        steps.insert(0, [sys.executable, "-m", "venv", "--clear", VENV])
    for step in steps:
        if subprocess.call(step, cwd=ROOT, stdout=sys.stderr):
            sys.exit(
                "Setting up failed; see above. It needs the internet and Python's venv module."
            )
    stamp.write_text(wanted)


def run(*arguments: str, cwd: "Path | None" = None) -> None:
    """Hand over to the environment's Python, and exit as it does."""
    command = [str(PYTHON), *arguments]
    if cwd:
        os.chdir(cwd)
    if os.name != "nt":
        os.execv(PYTHON, command)
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(130)
