"""The check that every browser test makes of what its pages say."""

import pytest

from tests.daq.web.wording import NOT_FOR_PAGES


@pytest.mark.parametrize(
    "text",
    [
        "height_mm is missing.",
        "To change it, add --why.",
        "Run `soildaq verify`.",
        "Tin undefined weighs 20 g.",
        "Not saved: [object Object]",
        "Input should be a valid number",
    ],
)
def test_words_for_a_terminal_or_a_programmer_are_found(text):
    assert NOT_FOR_PAGES.search(text)


@pytest.mark.parametrize(
    "text",
    ["Opened T1 for sample BH1--top.", "c_v is by root time.", "site_log.csv is empty."],
)
def test_names_and_symbols_are_let_through(text):
    assert not NOT_FOR_PAGES.search(text)
