"""Keeping the daemon and its calculators small."""

import importlib
import os
import sys


def import_lightly() -> None:
    """Call before anything imports numpy or the store."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our arrays are far too small to share out
    if "pandas" not in sys.modules:
        # sqlite-utils imports pandas wherever it is installed, which costs 0.3 s and 35 MB.
        sys.modules["pandas"] = None  # type: ignore[assignment]
        try:
            importlib.import_module("sqlite_utils")
        finally:
            del sys.modules["pandas"]
