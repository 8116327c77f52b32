"""How a typed value came from its page, which may have kept it while there was no contact."""

from daq.common.clock import local_text
from daq.store.forms import StoredForm


class Delivery(StoredForm):
    """The event's own time and name are those of the value's arrival."""

    delivery_id: str | None = None  # made by the page, so that a repeat is not stored again
    typed_utc: str | None = None  # only if it arrived later
    typed_after_utc: str | None = None  # in its place, if the phone could not time the wait
    typed_by: str | None = None  # only if somebody else sent it


def delivery_text(delivery: Delivery) -> str:
    """To follow the sentence that gives the value. Empty if it arrived as it was typed."""
    parts = []
    if delivery.typed_by:
        parts.append(f"by {delivery.typed_by}")
    if delivery.typed_utc:
        parts.append(f"at {local_text(delivery.typed_utc)}")
    elif delivery.typed_after_utc:
        parts.append(f"at an unknown time after {local_text(delivery.typed_after_utc)}")
    return f" (typed {' '.join(parts)}, and sent later)" if parts else ""
