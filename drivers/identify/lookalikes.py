"""Another maker's balance can send frames that a known driver reads, without meaning the same."""

import re
from collections.abc import Sequence

from drivers.polls import Measurement
from drivers.text import TextDriver

_SAYS_STABLE = re.compile(rb"\A\W*S|\bST?\b")
_MOVED_COUNTS = 50


def presumes_stable(sent: Measurement) -> bool:
    """Whether it counts as stable only because nothing in its frame says otherwise."""
    return bool(sent.stable) and not _SAYS_STABLE.search(sent.raw)


def hides_motion(protocol: TextDriver, moving: Sequence[bytes]) -> bool:
    """Whether this driver calls every frame stable, though the value was kept moving."""
    parsed = [protocol.decode(frame) for piece in moving for frame in protocol.split(piece)[0]]
    sent = [each for each in parsed if isinstance(each, Measurement)]
    if not sent or not all(each.stable for each in sent):
        return False
    values = [each.value for each in sent]
    return max(values) - min(values) > _MOVED_COUNTS * sent[0].resolution
