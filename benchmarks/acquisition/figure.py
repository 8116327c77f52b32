"""One line of the benchmarks' table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    what: str
    measured: str
    target: str = ""
    is_met: bool | None = None

    def row(self) -> str:
        verdict = {True: ": met", False: ": **missed**", None: ""}[self.is_met]
        return f"| {self.what} | {self.measured} | {self.target}{verdict} |"
