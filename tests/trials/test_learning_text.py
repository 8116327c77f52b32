"""Made-up text formats whose tables once gave a wrong value, held against their displays."""

import pytest

from tests.trials.learning import text

SEEDS = {
    "the sign in a status byte": 300233,
    "a status byte behind the value": 300294,
    "a gross line": 300325,
    "a last digit of 0 or 5": 300455,
    "half of an unknown checksum": 152,
    "a mark that seems to shift the value": 246,
    "a limit mark behind the value": 1462,
    "like Opto-RS, with nines for an overload": 108,
    "like Opto-RS, by its data key": 131,
    "like SBI, with no stability mark": 124,
    "like Ohaus, by its print key": 241,
    "like Ohaus, in a stream": 1402,
}


@pytest.mark.parametrize("seed", SEEDS.values(), ids=SEEDS)
def test_it_is_learnt_and_gives_no_wrong_value(seed):
    result = text.trial(seed)
    assert result.table
    assert result.wrong == []


def test_one_who_ignores_the_hints_still_succeeds():
    results = [text.trial(seed, obeys=False) for seed in range(6)]
    assert all(each.table and not each.wrong for each in results)
