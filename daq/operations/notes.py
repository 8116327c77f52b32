"""Notes, which any test can have."""

from pydantic import Field

from daq.common.messages import Message
from daq.common.validation import Checked, Text
from daq.methods.events import Noted, PrivateNote
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, outcome


class Note(Checked):
    text: Text
    private: bool = Field(default=False, description="For the laboratory: no report prints it.")


def add_note(lab: Lab, reference: str, request: Note, who: str) -> Outcome:
    record = lab.any_record(reference)
    if request.private:
        lab.journal.add(record, PrivateNote(text=request.text), who=who)
        message = Message(
            "noted_privately", "Noted on {test}. No report prints this note.", test=record.name
        )
        return outcome(record, message)
    lab.journal.add(record, Noted(text=request.text), who=who)
    return outcome(record, Message("noted", "Noted on {test}.", test=record.name))
