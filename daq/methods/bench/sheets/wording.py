"""Parts of the messages about a sheet."""

from daq.common.messages import Audience, Message, Term
from daq.methods.bench.declaration import Entry


def box_name(entry: Entry) -> Term:
    """A terminal's user types a box's key. A page shows its label."""
    return Term(entry.key, entry.label)


class Prefixed(Message):
    """Reads "prefix: message.", and keeps the message's code and values."""

    def __init__(self, prefix: str, message: Message) -> None:
        self.code, self.values = message.code, message.values
        self._prefix, self._message = prefix, message

    def worded_for(self, audience: Audience) -> str:
        words = self._message.worded_for(audience)
        ending = "" if words.endswith((".", "?")) else "."
        return f"{self._prefix}: {words}{ending}"
