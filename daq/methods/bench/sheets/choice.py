"""An engineer's choice of the sheet that stands, as events of that sheet."""

from daq.methods.bench.sheets.record import SheetRecord
from daq.store.rows import Event

CHOSEN, CHOICE_WITHDRAWN = "result_chosen", "result_choice_withdrawn"


def choice_of(record: SheetRecord) -> Event | None:
    """The event that chose this sheet, unless the choice was taken back.

    A choice is among one sample's sheets, so it does not hold while the sheet is in another.
    """
    choice, moved_from = None, None
    for event in record.events:
        if event.kind == CHOSEN:
            choice, moved_from = event, None
        elif event.kind == CHOICE_WITHDRAWN:
            choice = None
        elif event.kind == "sample_changed" and event.data["how"] == "moved":
            if moved_from is None:
                moved_from = event.data["from"]
            elif event.data["to"] == moved_from:
                moved_from = None
    return choice if moved_from is None else None
