from typing import Annotated, Literal

import pytest
from pydantic import Field, ValidationError

from daq.common.field_errors import invalid_fields
from daq.common.validation import Checked, Label


class Stage(Checked):
    stress_kpa: float = Field(gt=0)


class Form(Checked):
    ring_height_mm: float = Field(default=20, le=100)
    gs: float | int = Field(default=2.7, title="Specific gravity")
    sample: Label | None = None
    method: Literal["root_time", "log_time"] = "root_time"
    blows: int = 25
    stages: list[Stage] = Field(default=[], max_length=2)
    weights_kg: tuple[Annotated[float, Field(ge=0)], ...] = Field(default=(1,), min_length=1)


def refusal(**typed):
    with pytest.raises(ValidationError) as caught:
        Form(**typed)
    return invalid_fields(caught.value.errors(), Form)


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ({"ring_height_mm": 101}, "Ring height (mm) must be at most 100."),
        ({"ring_height_mm": "nan"}, "Ring height (mm) must be a number."),
        ({"gs": "heavy"}, "Specific gravity must be a number."),
        ({"sample": " "}, "Sample must not be empty."),
        ({"sample": "a" * 201}, "Sample may have at most 200 characters."),
        ({"sample": "a\nb"}, "Sample must be one line."),
        ({"method": "guess"}, "Method is not one of the choices."),
        ({"blows": 2.5}, "Blows must be a whole number."),
        ({"stages": [{}]}, "Stress (kPa) is missing."),
        ({"stages": [{"stress_kpa": 0}]}, "Stress (kPa) must be greater than 0."),
        ({"stages": [{"stress_kpa": 1}] * 3}, "Stages may have at most 2 values."),
        ({"weights_kg": [-1]}, "Weights (kg), item 1, must be at least 0."),
        ({"weights_kg": []}, "Weights (kg) must not be empty."),
        ({"{odd_key}": 1}, "One of the values is not known here."),
        ({"gs": [], "sample": 1}, "Specific gravity must be a number. Sample must be text."),
    ],
)
def test_a_page_gets_labels_and_plain_sentences(typed, text):
    assert refusal(**typed).worded_for("page") == text


def test_a_terminal_and_a_program_get_the_key():
    message = refusal(stages=[{"stress_kpa": 1}, {"stress_kpa": -1}])
    assert str(message) == "stages[2].stress_kpa must be greater than 0."
    assert message.json()["values"] == {"field": "stages[2].stress_kpa", "limit": 0}
