from typing import Any

from daq.methods.consolidation.record import choices
from daq.methods.consolidation.record.events import StageChoices
from daq.queries.records import history as history  # RENAME


def choices_text(chosen: dict[str, Any]) -> str:
    return choices.choices_text(StageChoices.model_validate(chosen))
