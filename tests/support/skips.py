"""A pytest plugin: one line that says what was skipped, and a failure for an unexpected skip."""

from collections import Counter

import pytest

from tests.support.needs import BY_REASON


def pytest_addoption(parser):
    parser.addoption("--all-installed", action="store_true", help="fail if a program is missing")


def _skipped(config):
    reports = config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped", [])
    return Counter(report.longrepr[2].removeprefix("Skipped: ") for report in reports)


def _unexpected(config):
    all_installed = config.getoption("--all-installed")
    return [
        reason
        for reason in _skipped(config)
        if reason not in BY_REASON or (all_installed and BY_REASON[reason].is_installed_by_ci)
    ]


def pytest_sessionfinish(session):
    is_worker = hasattr(session.config, "workerinput")
    if not is_worker and _unexpected(session.config):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter, config):
    parts = []
    for reason, count in _skipped(config).most_common():
        need = BY_REASON.get(reason)
        parts.append(
            f"{count} for {need.what} ({need.how_to_get})" if need else f"{count} {reason!r}"
        )
    terminalreporter.line(f"Skipped: {'; '.join(parts) or 'nothing'}.")
    if unexpected := _unexpected(config):
        terminalreporter.line(f"These skips were not expected: {'; '.join(unexpected)}.", red=True)
