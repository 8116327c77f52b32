"""The conversation with a port and a person, for the terminal and the page alike."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from drivers import units
from drivers.identify import checking
from drivers.identify.free_port import is_in_use, is_pty, plugged_in_port
from drivers.identify.hearing import as_text, excerpt
from drivers.identify.known import unit_sent
from drivers.identify.matching import Evidence, match
from drivers.identify.person import Identified, Kind, NotIdentifiedError, Person, Question, Step
from drivers.identify.positions import Position, Proposal, Verdict, is_new, read_typed
from drivers.identify.probes import known_make
from drivers.identify.sampling import Sampler
from drivers.identify.search import Search
from drivers.identify.text import Shown
from drivers.identify.transcript import Transcript
from drivers.identify.wire import Waits, Wire
from drivers.instrument import parse_instrument
from drivers.line_settings import LineSettings
from drivers.links import open_port
from drivers.ports import PortError, parse_address
from drivers.settings import SettingError

_UNIT_OF_KIND = {"gauge": "mm", "balance": "g"}
_USUAL_WAITS = Waits()
_MOST_POSITIONS = 10
_MOST_QUESTIONS = 20
_MOST_SILENCES = 2
# More new values than this, all with the same bytes, show that the cable goes somewhere else.
_MOST_CORRECTIONS = 2


def identify(
    person: Person,
    kind: Kind,
    port: str | None = None,
    *,
    make: str | None = None,
    request: bytes | None = None,
    in_use: Iterable[str] = (),
    waits: Waits = _USUAL_WAITS,
) -> Identified:
    """Blocks until it is done. Raises NotIdentifiedError.

    With no `port`, the person is asked to plug the instrument in. `in_use` are the ports of a
    running lab. A `make`, or a `request` from a manual, replaces the harmless requests.
    """
    make = known_make(kind, make) if make else None
    if port is None:
        port = plugged_in_port(person, waits)
    try:
        parse_address(port)
    except ValueError as error:
        raise NotIdentifiedError("bad_port", port=port, why=str(error)) from None
    try:
        if is_in_use(port, in_use):
            raise NotIdentifiedError("port_in_use", port=port)
        person.tell(Step("opening", {"port": port}))
        is_virtual = is_pty(port)
        link = open_port(port, LineSettings())
    except PortError as error:
        if error.fault.kind == "port_busy":
            raise NotIdentifiedError("port_in_use", port=port) from None
        raise NotIdentifiedError("port_failed", why=error.fault.message) from None
    try:
        wire = Wire(link, port, person, waits, has_settings=link.sets_line and not is_virtual)
        return Conversation(wire, kind, make, request).run()
    finally:
        with suppress(Exception):  # an unplugged port may refuse even this
            link.close()


class Conversation:
    def __init__(
        self, wire: Wire, kind: Kind, make: str | None = None, request: bytes | None = None
    ) -> None:
        self._wire = wire
        self._person = wire.person
        self._kind = kind
        self._make = make
        self._search = Search(wire, kind, make, request)
        self._transcript = Transcript(kind, wire.port, events=wire.events)
        self._asked: list[Question] = []
        self._unit: str | None = None
        self._silences = self._corrections = 0
        self._has_moved = False
        # The best result so far, with its transcript, while more is being asked.
        self._found: tuple[Identified, Transcript] | None = None

    def run(self) -> Identified:
        try:
            self._converse()
        except NotIdentifiedError as error:
            if self._found is None or error.step.code in ("cancelled", "port_lost"):
                self._transcript.outcome = error.step.code
                error.transcript = self._transcript.text()
                raise
        assert self._found
        found, transcript = self._found
        return replace(found, transcript=transcript.text())

    def _converse(self) -> None:
        sampler, answer, pressed = self._make_contact()
        evidence = self._transcript.evidence = Evidence(
            self._kind, self._make, sampler.contact, asked=self._asked
        )
        question: Question | None = "first"
        while question and len(evidence.positions) < _MOST_POSITIONS:
            typed, shown = answer or self._ask(question, sampler.contact.mode == "print-key")
            self._person.tell(Step("reading"))
            position = sampler.position(typed, shown, pressed)
            answer, pressed, evidence.contact = None, b"", sampler.contact
            question = self._consider(position, question, evidence, sampler)
        if self._found is None:
            raise NotIdentifiedError("not_understood", heard=_last_heard(evidence))

    def _make_contact(self) -> tuple[Sampler, tuple[str, Shown] | None, bytes]:
        """Also the first answer, if it had to be asked for, and what a key sent with it."""
        if contact := self._search.quick():
            return Sampler(self._wire, self._kind, contact), None, b""
        self._search.await_key()
        try:
            answer = self._ask("first", press_key=True)
        except NotIdentifiedError as error:
            is_unheard = error.step.code == "no_answers" and not self._search.has_heard_key
            raise self._search.failure() if is_unheard else error from None
        contact, pressed = self._search.by_key() or (self._search.thorough(), b"")
        return Sampler(self._wire, self._kind, contact), answer, pressed

    def _ask(self, question: Question, press_key: bool) -> tuple[str, Shown]:
        """Until the answer is a number. One that lacks a unit is given that of the kind for now."""
        usual_unit = _UNIT_OF_KIND[self._kind]
        while len(self._asked) < _MOST_QUESTIONS:
            self._asked.append(question)
            values = {"press_key": press_key, "optional": self._found is not None}
            typed = self._person.ask(Step(question, values))
            if self._person.has_cancelled():
                raise NotIdentifiedError("cancelled")
            if typed is None or (self._found and not typed.strip()):
                raise NotIdentifiedError("no_answers")
            self._wire.note(question=question, typed=typed)
            try:
                shown = read_typed(typed, self._unit or usual_unit)
            except ValueError:
                self._person.tell(Step("not_a_number"))
            else:
                if units.delivered(shown.unit) == usual_unit:
                    return typed.strip(), shown
                self._person.tell(Step("wrong_kind_of_unit", {"unit": shown.unit}))
            question = "again"
        raise NotIdentifiedError("unusable_answers")

    def _consider(
        self, position: Position, asked: Question, evidence: Evidence, sampler: Sampler
    ) -> Question | None:
        """Take in one position, and give the next question."""
        if not any((*position.heard.values(), *position.registers.values())):
            self._silences += 1
            if self._silences > _MOST_SILENCES:
                raise NotIdentifiedError("silent")
            self._person.tell(Step("no_reading"))
            return "again"
        unit = _unit_typed(position) or self._unit
        self._unit = unit or unit_sent(self._kind, evidence.contact, position)
        if self._unit is None:
            self._person.tell(Step("unit_needed"))
            return "again"
        position = replace(position, shown=replace(position.shown, unit=self._unit))
        positions = evidence.positions
        if positions and _is_correction(position, positions[-1]):
            self._corrections += 1
            if self._corrections > _MOST_CORRECTIONS:
                raise NotIdentifiedError("unchanging", heard=_last_heard(evidence))
            positions.pop()
        else:
            self._corrections = 0
        is_repeat = not is_new(position.shown, [each.shown for each in positions])
        if is_repeat and asked != "again":
            self._person.tell(Step("same_value"))
            return "another"
        positions.append(position)
        self._drop_if_contradicted(position)
        return self._follow(match(evidence), evidence, sampler)

    def _follow(self, verdict: Verdict, evidence: Evidence, sampler: Sampler) -> Question | None:
        is_checked = any(self._check(proposal, evidence) for proposal in verdict.proposals)
        if verdict.remark:
            self._person.tell(verdict.remark)
        if verdict.wants_movement and not self._has_moved:
            self._has_moved = True
            evidence.moving = sampler.movement(evidence.contact.requests[0])
            return verdict.question or "last"
        if verdict.proposals and not is_checked:
            return verdict.question or "another"
        return verdict.question

    def _drop_if_contradicted(self, position: Position) -> None:
        """A table that has passed its check may refuse a later value, but not misread it."""
        if position.registers:
            # Any position may show that the register was the wrong one, so it is derived afresh.
            self._found = None
        if self._found:
            instrument = parse_instrument("new", self._found[0].instrument)
            heard = [
                checking.exchanges_heard(instrument, position, each) for each in position.heard
            ]
            if any(checking.misreads(instrument, position, exchanges) for exchanges in heard):
                self._found = None

    def _check(self, proposal: Proposal, evidence: Evidence) -> bool:
        position = evidence.positions[-1]
        try:
            table = checking.whole_table(proposal, evidence.contact, self._wire.port)
            instrument = parse_instrument("new", table)
        except SettingError:
            return False
        exchanges = checking.exchanges_now(self._wire, instrument, position, proposal.request)
        if not (checked := checking.check(instrument, position, exchanges, proposal.slack)):
            return False
        check, used = checked
        transcript = replace(
            self._transcript,
            outcome="identified",
            evidence=replace(evidence, positions=[*evidence.positions]),
            instrument=table,
            slack=proposal.slack,
            check=used,
        )
        has_negative = any(each.shown.value < 0 for each in evidence.positions)
        self._found = Identified(table, proposal.is_learnt, check, "", has_negative), transcript
        return True


def _unit_typed(position: Position) -> str | None:
    try:
        return read_typed(position.typed, None).unit
    except ValueError:
        return None


def _last_bytes(position: Position) -> object:
    replies = [pieces[-1:] for pieces in position.heard.values()]
    return replies, [snapshots[-1:] for snapshots in position.registers.values()]


def _is_correction(position: Position, last: Position) -> bool:
    """The instrument sends the same as before, so the new answer replaces a mistyped one."""
    return _last_bytes(position) == _last_bytes(last) and position.shown != last.shown


def _last_heard(evidence: Evidence) -> str:
    position = evidence.positions[-1]
    for pieces in position.heard.values():
        if pieces:
            return excerpt(as_text(pieces[-1], evidence.contact.line))
    addresses = ", ".join(map(str, evidence.contact.modbus_addresses))
    return f"Modbus registers (address {addresses})"
