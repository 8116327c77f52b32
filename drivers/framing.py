"""Where one text frame ends and the next begins, for instruments that send no plain lines."""

import re
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Framing:
    """The first that is set decides: `length`, `start`, `end`, and last `terminator`.

    `start` and `end` are regular expressions, and what they match belongs to the frame.
    """

    terminator: str = ""
    start: str = ""
    end: str = ""
    length: int = 0

    def split(self, text: str, fits: Callable[[str], object] = bool) -> tuple[list[str], str]:
        """Whole frames, and the rest. `fits` knows a sound frame, to get back in step."""
        frames = []
        at = 0
        while (end := self._end_of_frame(text, at, fits)) is not None:
            frames.append(text[at:end])
            at = end
        return frames, text[at:]

    def _end_of_frame(self, text: str, at: int, fits: Callable[[str], object]) -> int | None:
        if self.length and not self.start:
            for begin in range(at, len(text) - self.length + 1):
                if fits(text[begin : begin + self.length]):
                    return begin if begin > at else at + self.length
            return None
        if self.start:
            start, end = re.compile(self.start, re.DOTALL), at + self.length
            if self.length and start.match(text, at):
                if end > len(text):
                    return None
                if fits(text[at:end]) and (end == len(text) or start.match(text, end)):
                    return end
            following = start.search(text, at + 1)
            return following.start() if following and following.start() > at else None
        # A checksum that is sent as one byte can equal the terminator that follows it.
        repeat = "{1,2}" if len(self.terminator) == 1 else ""
        found = re.compile(self.end or re.escape(self.terminator) + repeat, re.DOTALL)
        match = found.search(text, at)
        return match.end() if match and match.end() > at else None

    def line(self, frame: str) -> str:
        """The frame without its terminator, or the line ends that were left before it."""
        if self.length or self.start:
            return frame
        return (frame if self.end else frame.removesuffix(self.terminator)).lstrip("\r\n")
