"""What some tests need beyond the project's own dependencies. No test skips for another reason."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest


@dataclass(frozen=True)
class Need:
    what: str
    how_to_get: str
    is_met: bool
    is_installed_by_ci: bool = True

    @property
    def reason(self):
        return f"needs {self.what}"

    @property
    def mark(self):
        return pytest.mark.skipif(not self.is_met, reason=self.reason)

    def require(self):
        if not self.is_met:
            pytest.skip(self.reason)


def _program(name, package):
    return Need(name, f"apt install {package}", bool(shutil.which(name)))


def _has_libmodbus():
    if not (shutil.which("gcc") and shutil.which("pkg-config")):
        return False
    return subprocess.run(["pkg-config", "--exists", "libmodbus"]).returncode == 0


def _allows_descriptors(count):
    if sys.platform != "linux":
        return False
    import resource

    return resource.getrlimit(resource.RLIMIT_NOFILE)[1] >= count


def chromium_path():
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    return os.environ.get("SOILDAQ_CHROMIUM") or next(filter(None, found), None)


def reference_folder():
    folder = os.environ.get("SOILDAQ_REFERENCE")
    return Path(folder) if folder and Path(folder).is_dir() else None


AXE_SCRIPT = Path(__file__).parents[2] / ".ci/javascript/node_modules/axe-core/axe.min.js"

POSIX = Need("pseudo-terminals or signals", "use Linux or macOS", os.name == "posix")
LINUX = Need("Linux", "use a Linux computer", sys.platform == "linux")
CHROMIUM = Need("Chromium", "install it, or set SOILDAQ_CHROMIUM", bool(chromium_path()))
AXE = Need("axe-core", "run scripts/check-js", AXE_SCRIPT.exists())
LIBMODBUS = Need("libmodbus", "apt install gcc pkg-config libmodbus-dev", _has_libmodbus())
MBPOLL = _program("mbpoll", "mbpoll")
OPENSSL = _program("openssl", "openssl")
PDFTOTEXT = _program("pdftotext", "poppler-utils")
SYSTEMD = _program("systemd-analyze", "systemd")
DESCRIPTORS = Need(
    "2,048 open files", "raise ulimit -Hn", _allows_descriptors(2048), is_installed_by_ci=False
)
REFERENCE = Need(
    "published data",
    "name its folder in SOILDAQ_REFERENCE",
    bool(reference_folder()),
    is_installed_by_ci=False,
)

BY_REASON = {need.reason: need for need in list(globals().values()) if isinstance(need, Need)}
