"""The operations that start and finish a heave test, with their routes."""

from fastapi import APIRouter
from pydantic import PositiveFloat

from daq.common.errors import NotFoundError
from daq.common.messages import Message
from daq.common.validation import Checked
from daq.methods.events import Finished
from daq.methods.record import BasicRecord
from daq.operations.answers import Answer, answer
from daq.operations.lab import Lab
from daq.web.access import EngineOf, Operator
from tests.support.toys.heave import Heave, HeaveLoggers, HeaveSetup

router = APIRouter(prefix="/api/heave", tags=["Heave"])


class NewHeaveTest(Checked):
    sample: str
    gauge: str
    interval_s: PositiveFloat = 60.0


def start(lab: Lab, request: NewHeaveTest, who: str) -> Answer:
    if request.gauge not in lab.instruments:
        raise NotFoundError(Message("no_gauge", "There is no gauge {gauge}.", gauge=request.gauge))
    setup = HeaveSetup(gauge=request.gauge, interval_s=request.interval_s)
    test = lab.journal.open_test(Heave.name, request.sample, {"heave": setup.stored()}, who)
    lab.runners(HeaveLoggers).follow(BasicRecord(test))
    return answer(Message("heave_started", "{test} has started.", test=test.name))


def finish(lab: Lab, test: str, who: str) -> Answer:
    for logger in lab.runners(HeaveLoggers).runners():
        if logger.name == test:
            lab.journal.add(logger.record, Finished(end_s=lab.timeline.now()), who=who)
            return answer(Message("heave_finished", "{test} is finished.", test=test))
    raise NotFoundError(Message("heave_not_running", "{test} is not running.", test=test))


@router.post("/start")
def start_heave(request: NewHeaveTest, engine: EngineOf, who: Operator) -> Answer:
    return engine.change(lambda lab: start(lab, request, who))


@router.post("/{test}/finish")
def finish_heave(test: str, engine: EngineOf, who: Operator) -> Answer:
    return engine.change(lambda lab: finish(lab, test, who))
