"""The sample that a request names, for a test that is opened on it or moved to it."""

from daq.common.messages import Message
from daq.queries.like_names import like_name_warning
from daq.queries.shared_names import shared_name_warning, unlisted_warning
from daq.store.reader import Reader
from daq.store.sample_names import sample_code


def named_sample(
    store: Reader, reference: str, *, is_checked: bool = False
) -> tuple[str, Message | None]:
    """Its code, and a warning if another sample may have been meant. Call this before storing."""
    code = sample_code(store, reference)
    if is_checked:
        return code, None
    warning = shared_name_warning(store, reference) or like_name_warning(store, code)
    return code, warning or unlisted_warning(store, code)
