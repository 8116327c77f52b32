"""The stored form of a consolidation test's setup: the frame and procedure as it was opened."""

from typing import Any, Literal, Self

from analysis.consolidation.inputs import Compression, Drainage
from daq.settings.procedures import Procedure
from daq.settings.tables import FrameTable
from daq.store.forms import StoredForm
from daq.store.rows import TestRow


class InstrumentSnapshot(StoredForm):
    name: str
    settings: dict[str, Any]  # its table in the lab file, whose keys depend on the driver


class StoredProcedure(StoredForm):
    stresses_kpa: tuple[float, ...] | None = None
    stresses_kgf_cm2: tuple[float, ...] | None = None
    times_min: tuple[float, ...]
    unloading_times_min: tuple[float, ...] | None = None
    seating: bool
    overrun_every_min: float
    advance: Literal["time", "primary"]
    swell_hold: bool

    @classmethod
    def of(cls, procedure: Procedure) -> Self:
        return cls(**procedure.model_dump(exclude_none=True))

    def procedure(self) -> Procedure:
        """Not checked against the lab file's limits, which may have changed since."""
        return Procedure.model_construct(**self.model_dump())


class StoredFrame(StoredForm):
    gauge: str
    compression: Compression
    lever_ratio: float | None = None
    cap_kg: float = 0
    weights_kg: tuple[float, ...] = ()
    max_load_kn: float | None = None
    loader: str | None = None
    feedback: str | None = None
    deflection_kn_mm: tuple[tuple[float, float], ...] = ()

    def table(self) -> FrameTable:
        """Not checked against the lab file's limits, which may have changed since."""
        return FrameTable.model_construct(**self.model_dump())


class SourceFile(StoredForm):
    """The file that a test was imported from."""

    name: str
    sha256: str
    notes: tuple[str, ...] = ()


class ConsolidationSetup(StoredForm):
    software: str = ""  # the journal adds it
    # Only on an automatic frame:
    loading: tuple[InstrumentSnapshot, ...] = ()  # the loader, then its load cell if it has one
    max_stress_kpa: float | None = None
    # An imported test has None for its procedure and its gauge.
    procedure_name: str | None
    procedure: StoredProcedure | None
    frame: StoredFrame
    deflection_calibration: int | None = None  # the register entry that the deflection came from
    gauge: InstrumentSnapshot | None
    # Only in an imported test:
    frame_name: str | None = None
    drainage: Drainage = "double"
    source: SourceFile | None = None

    @classmethod
    def of(cls, test: TestRow) -> Self:
        return cls.model_validate(test.setup)
