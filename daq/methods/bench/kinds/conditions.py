"""What makes two sheets of one kind measure different properties of a sample."""

import re
from dataclasses import dataclass

from daq.methods.bench.declaration import Condition, Filled, Values

RETEST_PREFIX = "oven_dried_"  # of the keys of the oven-dried retest's results

_NOTHING_DONE = re.compile(r"(no|none|nil|n/?a|not? (pre-?)?treat(ed|ment)|untreated|[-–—]*)\.?")
_STABILIZER = re.compile(
    r"\b(lime|cement|opc|ppc|(fly ?)?ash|slag|ggbf?s|bitumen|stabili[sz](er|ed|ation))\b"
)
_UNNAMED = "unnamed stabilizer"
_EFFORT_ORDER = {"light": 0, "heavy": 1, None: 2}


@dataclass(frozen=True)
class Treatment:
    """The stabilizer of a compaction test."""

    name: str  # empty if it was not named
    doses_pct: tuple[float, ...]  # each different one, least first; empty if none was stated

    @property
    def identity(self) -> str:
        return Condition(self.name or _UNNAMED).identity

    @property
    def amount(self) -> str:
        """In per cent, such as 4, or 3 to 5."""
        ends = (*self.doses_pct[:1], *self.doses_pct[1:][-1:])
        return " to ".join(f"{dose:g}" for dose in ends)

    @property
    def label(self) -> str:
        name = self.name or _UNNAMED
        return f"{self.amount} % {name}" if self.doses_pct else f"{name}, amount not stated"


def of_limit(filled: Filled) -> Condition:
    """Oven drying and pretreatment change the limits (IS 2720 Part 5, 3.6.2 and 4.6.2)."""
    head = filled.head
    pretreatment = " ".join(head.get("pretreatment", "").split())
    if _NOTHING_DONE.fullmatch(pretreatment.casefold()):
        pretreatment = ""
    is_stabilized = bool(_STABILIZER.search(pretreatment.casefold()))
    if head.get("oven_dried_retest") and not is_stabilized:
        return Condition("oven-dried retest", can_be_own=False, prefix=RETEST_PREFIX)
    parts = []
    if head.get("oven_dried_retest"):
        parts.append("oven-dried retest")
    elif head.get("history") == "oven-dried":
        parts.append("oven-dried soil")
    if pretreatment:
        parts.append(f"after pretreatment: {pretreatment}")
    return Condition(", ".join(parts), can_be_own=not is_stabilized, order=len(parts))


def of_shrinkage(filled: Filled) -> Condition:
    """IS 2720 Part 6, 2.1.2 and 2.1.3."""
    if filled.head.get("specimen") == "undisturbed":
        return Condition("undisturbed soil", can_be_own=False, prefix="undisturbed_")
    return Condition("remoulded soil")


def of_compaction(filled: Filled) -> Condition:
    """The effort, and the type and amount of stabilizer (IS 4332 Part 3, 8.3 b and c)."""
    effort = filled.head.get("effort")
    label = f"{effort} compaction" if effort else "effort not stated"
    if treatment := treatment_of(filled):
        return Condition(f"{label}, with {treatment.label}", can_be_own=False)
    return Condition(label, order=_EFFORT_ORDER[effort])


def stabilizer_of(filled: Filled) -> str | None:
    """As it is stated, or else as it follows from the other boxes; None if it cannot be told."""
    head = filled.head
    if "stabilizer" in head:
        return str(head["stabilizer"])
    if any(row.get("fluid_pct") for row in filled.rows.values()):
        return "fluid"
    if head.get("stabilizer_pct") and head.get("stabilizer_specific_gravity", 0) > 1.5:
        return "solid"  # bitumens, tars and oils are far lighter
    return None if head.get("stabilizer_pct") or head.get("stabilizer_name") else "none"


def treatment_of(filled: Filled) -> Treatment | None:
    """A dose of 0 is the untreated soil with which a series of doses begins."""
    stabilizer = stabilizer_of(filled)
    doses = _doses_pct(filled, is_fluid=stabilizer == "fluid")
    if stabilizer == "none" or doses == [0]:
        return None
    return Treatment(" ".join(filled.head.get("stabilizer_name", "").split()), tuple(doses))


def _doses_pct(filled: Filled, is_fluid: bool) -> list[float]:
    """Each different dose, least first. Only a fluid's may differ from row to row."""
    stated = filled.head.get("stabilizer_pct")
    rows: list[Values] = [row for row in filled.rows.values() if not row.get("discarded")]
    doses = {row.get("fluid_pct", stated) for row in rows} if is_fluid and rows else {stated}
    return sorted(dose for dose in doses if dose is not None)
