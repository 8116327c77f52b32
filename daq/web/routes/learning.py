"""The JSON API for adding an instrument by what its display shows. It is for engineers."""

from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import Field
from typing_extensions import TypedDict

from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.operations.answers import Answer, answer_fields
from daq.operations.display_checks import IdentifiedCheck, store_identified
from daq.operations.learning import Learnings, LearningStatus, Loan, NewLearning
from daq.operations.port_list import ListedPort, listed_ports
from daq.operations.relearning import idle_instrument, relearnt_table
from daq.settings.changes import add_table, table_of, users_of
from daq.web.access import Engineer, ServicesOf
from daq.web.downloads import download
from daq.web.responses import LightRoute
from daq.web.services import Services
from daq.web.settings.editing import Draft, editing
from daq.web.settings.names import unused_name
from drivers.identify.probes import makes

router = APIRouter(prefix="/api/learning", tags=["Adding an instrument"], route_class=LightRoute)


class PortList(TypedDict):
    ports: list[ListedPort]


class Makes(TypedDict):
    gauge: list[str]
    balance: list[str]


class DisplayAnswer(Checked):
    question: int
    typed: Label | None = Field(title="The display", description="Null skips, if `can_skip`.")


class SavedInstrument(Answer):
    name: str


def _learnings(request: Request) -> Learnings:
    learnings: Learnings = request.app.state.learnings
    return learnings


@router.get("/ports")
def ports(services: ServicesOf, who: Engineer) -> PortList:
    """This computer's serial ports. None is opened."""
    return {"ports": listed_ports(services.ports_in_use())}


@router.get("/makes")
def list_makes(who: Engineer) -> Makes:
    """The makes that can be named."""
    return {"gauge": makes("gauge"), "balance": makes("balance")}


@router.post("")
def start_learning(
    given: NewLearning, request: Request, services: ServicesOf, who: Engineer
) -> LearningStatus:
    """Start to identify an instrument. It stops if nobody asks for its status for five minutes."""
    loan = None
    if name := given.again:
        instrument = services.engine.ask(lambda lab: idle_instrument(lab, name))
        loan = Loan(instrument.port, services.engine.lab.hub.lending(instrument))
    return _learnings(request).start(given, who, loan).status()


@router.get("/{learning_id}")
def learning_status(learning_id: str, request: Request, who: Engineer) -> LearningStatus:
    """What is happening, and what to do."""
    return _learnings(request).find(learning_id).status()


@router.post("/{learning_id}/answer")
def answer_question(
    learning_id: str, given: DisplayAnswer, request: Request, who: Engineer
) -> LearningStatus:
    """Say what the display shows, such as `12.34 g`."""
    learning = _learnings(request).find(learning_id)
    learning.answer(given.question, given.typed)
    return learning.status()


@router.post("/{learning_id}/cancel")
def cancel_learning(learning_id: str, request: Request, who: Engineer) -> LearningStatus:
    """Stop, and free the port."""
    learning = _learnings(request).find(learning_id)
    learning.cancel()
    return learning.status()


@router.get("/{learning_id}/transcript", response_class=Response)
def download_transcript(learning_id: str, request: Request, who: Engineer) -> Response:
    """All that was sent, heard and typed, once it is over."""
    learning = _learnings(request).find(learning_id)
    if not learning.transcript:
        raise NotFoundError(Message("no_transcript", "There is no transcript."))
    name = f"{learning.kind}-transcript.json"
    return download(learning.transcript.encode(), name, "application/json")


@router.post("/{learning_id}/save")
def save_learnt(
    learning_id: str, request: Request, services: ServicesOf, who: Engineer
) -> SavedInstrument:
    """Add it to the lab file under the next free name, or renew its table, and store its check."""
    learning = _learnings(request).find(learning_id)
    if learning.found is None:
        raise UserError(Message("not_identified_yet", "The instrument has not been identified."))
    with editing(services, who) as draft:
        # A request that is repeated, because its answer was lost, must not add it twice.
        name, taken = learning.saved_as, draft.document.get("instruments", {})
        if learning.again:
            name = learning.again
            _renew(services, draft, name, learning.found.instrument)
        elif name is None or name not in taken:
            name = unused_name(services, "instruments", f"{learning.kind}-", taken)
            add_table(draft.document, "instruments", name, learning.found.instrument)
    learning.saved_as = saved_as = name
    check = IdentifiedCheck.of(learning.found)
    # With what it has kept, or the check would seem to be of other settings.
    check = check.model_copy(update={"instrument": draft.document["instruments"][name]})
    services.engine.change(lambda lab: store_identified(lab, saved_as, check, who))
    message = Message("learnt_instrument_saved", "It is saved as {name}.", name=name)
    return SavedInstrument(name=name, **answer_fields(message, draft.warnings))


def _renew(services: Services, draft: Draft, name: str, learnt: dict[str, Any]) -> None:
    services.engine.ask(lambda lab: idle_instrument(lab, name))  # a test may have begun meanwhile
    old = table_of(draft.document, "instruments", name, None)
    table, draft.warnings = relearnt_table(name, old, learnt, users_of(draft.document, name))
    draft.document["instruments"][name] = table
