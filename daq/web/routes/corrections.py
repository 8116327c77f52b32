"""What the pages need to offer a test's corrections."""

from datetime import date

from fastapi import APIRouter
from pydantic import BaseModel

from analysis.consolidation.inputs import Compression
from daq.methods.catalogue import kind_of, load_record
from daq.methods.correctable import StageLoad
from daq.methods.testing import stated_testing
from daq.queries.lookup import find_test
from daq.store.connect import reading
from daq.web.access import ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Records"], route_class=LightRoute)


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
    loading = kind_of(record.test).correctable_loading(record)
    return Correctable(
        test=record.name,
        sample=record.test.sample,
        tested_on=testing.on,
        tested_by=testing.by,
        compression=loading.compression,
        is_lever=loading.is_lever,
        stages=list(loading.stages),
    )
