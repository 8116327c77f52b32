"""What can be corrected in a test that is loaded in stages."""

from dataclasses import dataclass

from analysis.consolidation.inputs import Compression


@dataclass(frozen=True)
class StageLoad:
    stage: int
    stress_kpa: float | None


@dataclass(frozen=True)
class CorrectableLoading:
    """The values as they are now. The defaults are those of a test that has no loads."""

    compression: Compression | None = None
    is_lever: bool = False
    stages: tuple[StageLoad, ...] = ()
