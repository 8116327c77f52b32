"""What the pages need to offer a test's corrections."""

from datetime import date

from fastapi import APIRouter
from pydantic import BaseModel

from analysis.consolidation.inputs import Compression
from daq.methods.catalogue import load_record
from daq.methods.consolidation.record.next_load import lever_of
from daq.methods.consolidation.record.record import Record
from daq.methods.testing import stated_testing
from daq.queries.lookup import find_test
from daq.store.connect import reading
from daq.web.access import ServicesOf

router = APIRouter(prefix="/api", tags=["Records"])


class StageLoad(BaseModel):
    stage: int
    stress_kpa: float | None


class Correctable(BaseModel):
    test: str
    sample: str
    tested_on: date | None
    tested_by: str | None
    compression: Compression | None = None
    is_lever: bool = False
    stages: list[StageLoad] = []


@router.get("/tests/{test}/correctable")
def correctable(test: str, services: ServicesOf) -> Correctable:
    """The values that `correct` can change, as they are now."""
    settings = services.settings
    with reading(settings.database) as store:
        record = load_record(store, find_test(store, test, settings.frames))
    testing = stated_testing(record)
    found = Correctable(
        test=record.name, sample=record.test.sample, tested_on=testing.on, tested_by=testing.by
    )
    if isinstance(record, Record):
        found.compression = record.frame.compression
        found.is_lever = lever_of(record) is not None
        found.stages = [
            StageLoad(stage=stage.number, stress_kpa=stage.plan.stress_kpa)
            for stage in record.stages
        ]
    return found
