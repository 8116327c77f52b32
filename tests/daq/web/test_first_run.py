"""From an empty folder to a logged reading and a captured mass, in the browser alone."""

import pytest

from daq.daemon.client import Client
from daq.settings.lab import load_settings
from tests.daq.web.conftest import DESKTOP
from tests.daq.web.first_run import LAB_NAME, NAME, RING_G, SET_AT_MM, first_run
from tests.daq.web.wording import watch_wording
from tests.support import needs

MOST_TAPS = 25


@needs.POSIX.mark
@pytest.mark.timeout(300)  # every wait is a real one
def test_a_new_user_logs_a_reading_and_captures_a_mass_in_25_taps(browser, tmp_path):
    problems = []
    with first_run(browser, tmp_path, DESKTOP) as user:
        user.page.on("console", lambda said: said.type == "error" and problems.append(said.text))
        user.page.on("pageerror", lambda error: problems.append(str(error)))
        watch_wording(user.page, problems.append)
        user.set_up_and_work()
        print(f"{user.hand.taps} taps, and {user.hand.boxes} boxes typed in")
        assert user.hand.taps <= MOST_TAPS
        assert user.started.process.poll() is None

        settings = load_settings(tmp_path / "lab/lab.toml")
        client = Client(settings.database)
        checks = [client.get("display-checks", name) for name in ("gauge-1", "balance-1")]
        test = client.get("frames", "F1", "test")

    assert problems == []
    assert settings.lab.name == LAB_NAME
    assert settings.instruments["gauge-1"].port == "usb:A50285BI"
    assert settings.frames["F1"].compression == "falls"
    assert "# A soildaq laboratory." in settings.path.read_text("utf-8")
    assert [each["who"] for check in checks for each in check["history"]] == [NAME, NAME]
    assert test["specimen"]["ring_g"] == pytest.approx(RING_G)
    assert test["readings"][0]["dial_mm"] == pytest.approx(SET_AT_MM)
