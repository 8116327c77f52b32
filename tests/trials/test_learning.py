"""A few seeds of the learning trial. `python -m benchmarks.learning` runs five hundred."""

import pytest

from drivers import Reading, parse_instrument
from simulators import Line
from simulators.made_up import MadeUp
from tests.drivers.peers import Bench
from tests.support.waiting import wait_for
from tests.trials.learning import modbus, text
from tests.trials.learning.states import Result


@pytest.mark.parametrize("trial", [text.trial, modbus.trial], ids=["text", "modbus"])
def test_most_are_learnt_and_none_gives_a_wrong_value(trial):
    results = [trial(seed) for seed in range(20)]
    assert [(each.seed, each.wrong[0]) for each in results if each.wrong] == []
    learnt = [each for each in results if each.table]
    assert len(learnt) >= 18
    refused = sum(each.refused.total() for each in learnt)
    assert refused < 0.05 * sum(each.sound.total() for each in learnt)


def test_the_trial_notices_a_wrong_value_an_overload_and_a_false_stability():
    display, result = MadeUp(0).display, Result(0, ())
    readings = [Reading(12.5, "g", True, b"", 0.1)]
    result.check("right", display, readings, 12.5)
    result.check("sign", display, readings, -12.5)
    result.check("overload", display, readings, None)
    display.moving = True
    result.check("moving", display, readings, 12.5)
    assert [wrong.split(":")[0] for wrong in result.wrong] == ["sign", "overload", "moving"]


@pytest.mark.parametrize("mode", ["stream", "poll", "print-key"])
def test_a_learnt_table_reads_its_instrument_on_a_line(mode):
    results = (text.trial(seed) for seed in range(24) if MadeUp(seed).mode == mode)
    result = next(each for each in results if each.table)
    device = MadeUp(result.seed)
    device.display.put(device.display.top // 3)
    with Line(device) as line:
        instrument = parse_instrument("dial", {**result.table, "port": line.port})
        with Bench(instrument, interval_s=0.05) as hub:
            wait_for(lambda: device.press() or hub.values())
    assert hub.values()[0] == pytest.approx(device.display.truth())


@pytest.mark.parametrize(
    "seed", [100450, 100487], ids=["a float with the gross's low word", "a rounded copy"]
)
def test_maps_that_once_gave_a_wrong_value(seed):
    assert modbus.trial(seed).wrong == []
