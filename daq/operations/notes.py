"""Notes, which any test can have."""

from daq.common.messages import Message
from daq.common.validation import Checked, Text
from daq.methods.events import Noted
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, outcome


class Note(Checked):
    text: Text


def add_note(lab: Lab, reference: str, request: Note, who: str) -> Outcome:
    record = lab.any_record(reference)
    lab.journal.add(record, Noted(text=request.text), who=who)
    return outcome(record, Message("noted", "Noted on {test}.", test=record.name))
