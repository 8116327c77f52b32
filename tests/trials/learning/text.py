"""One made-up text format, from the conversation's first question to the last check."""

from datetime import timedelta

from drivers import Reading, parse_instrument
from drivers.identify.person import NotIdentifiedError
from drivers.identify.positions import Contact, Position
from drivers.line_settings import LineSettings
from drivers.text import Skip
from drivers.worker import Station
from simulators.made_up import MadeUp
from tests.trials.learning.conversation import TrialConversation
from tests.trials.learning.states import Result, states
from tests.trials.learning.technician import Technician

# The driver may want a new shape of number confirmed before it believes it.
FRAMES_FOR_A_STATE = 4


def trial(seed, obeys=True):
    """Every table that was accepted on the way must be as safe as the last: people stop early."""
    device = MadeUp(seed)
    technician = Technician(device.display, seed)
    result = Result(seed, (device.kind, device.mode, *device.format.traits))
    conversation = TrialConversation(_Bench(device, technician, obeys))
    try:
        result.table = conversation.run().instrument
    except NotIdentifiedError as error:
        result.problem = error.step.code
    result.positions = conversation.bench.answers
    if result.table:
        hold_against_truth(device, technician.chance, result)
    for table in conversation.tables:
        if table != result.table:
            early = Result(seed, result.traits, table)
            hold_against_truth(device, technician.chance, early)
            result.wrong += [f"{wrong}, by the earlier table {table}" for wrong in early.wrong]
    return result


class _Bench:
    """The person, the wire and the sampler. One who never `obeys` shows any new value."""

    port, events, waits = "COM1", (), None

    def __init__(self, device, technician, obeys):
        self.device, self._technician, self._obeys = device, technician, obeys
        self.person = self
        self.contact = Contact(LineSettings(), device.mode, (device.request,))
        self.answers = 0

    def ask(self, step):
        self._technician.obey(step.code if self._obeys else "another")
        self.answers += 1
        return " ".join(self._technician.read_display())

    def has_cancelled(self):
        return False

    def _ignore(self, *arguments, **keywords):
        pass

    tell = note = drain = send = _ignore

    def collect(self, wait_s, is_complete=None):
        return self.device.frame() if is_complete else b""

    def position(self, typed, shown, pressed):
        device, chance = self.device, self._technician.chance
        device.clock += timedelta(seconds=chance.randint(5, 40))
        if device.mode == "stream":
            device.frames_sent += chance.randint(20, 200)
            heard = [_cut([device.frame() for _ in range(6)], chance)]
        else:
            heard = [device.frame() for _ in range(3 if device.mode == "poll" else 1)]
        return Position(typed, shown, {device.request: heard})

    def movement(self, request):
        device, frames = self.device, []
        for _ in range(6 if device.mode == "stream" else 3):
            if self._obeys:
                self._technician.show_another()
                device.display.moving = True
            frames.append(device.frame())
        device.display.moving = False
        return [_cut(frames, self._technician.chance)] if device.mode == "stream" else frames


def _cut(frames, chance):
    """Listening starts and stops in the middle of a frame."""
    head, *whole, tail = frames
    return (
        head[chance.randrange(len(head)) :] + b"".join(whole) + tail[: chance.randrange(len(tail))]
    )


def hold_against_truth(device, chance, result):
    display = device.display
    station = Station(parse_instrument("learnt", {**result.table, "port": "COM1"}))

    def read(state, is_sound=True):
        readings = _readings(device, station, [device.frame() for _ in range(FRAMES_FOR_A_STATE)])
        result.check(state, display, readings, display.truth())
        if is_sound and display.truth() is not None:
            result.count(state, readings)

    for state in states(display, chance):
        read(state)
    display.put(chance.randrange(display.top))
    for frames_sent in [base**power - 3 for base in (10, 16) for power in range(1, 7)]:
        device.frames_sent = frames_sent
        device.clock += timedelta(days=chance.randrange(90), seconds=chance.randrange(86400))
        read("another count and day")
    # Nothing can show a digit missing from a number that has no fixed width.
    if "padding none" not in result.traits:
        for _ in range(12):
            display.put(chance.randrange(display.top))
            read("range")
            sent = [_without_a_digit(device.frame(), chance), device.frame()]
            result.check("a lost digit", display, _readings(device, station, sent), display.truth())
    if device.shows_unit_change:
        display.in_other_unit = True
        for share in (0.001, 0.03, 0.4, 0.9):
            display.put(round(share * display.top))
            # To refuse another unit is as right as to convert it.
            read("another unit", is_sound=False)
        display.in_other_unit = False
        read("back in its unit")


def _without_a_digit(frame, chance):
    at = chance.choice([at for at, byte in enumerate(frame) if byte in b"0123456789"])
    return frame[:at] + frame[at + 1 :]


def _readings(device, station, sent):
    """What the worker of its port would deliver."""
    protocol = station.instrument.protocol
    if device.mode == "poll":
        parsed = [protocol.answer(reply, 0) for reply in sent]
    else:
        parsed = [protocol.decode(frame) for frame in protocol.split(b"".join(sent))[0]]
    verdicts = [station.judge(one) for one in parsed if one and not isinstance(one, Skip)]
    return [verdict for verdict in verdicts if isinstance(verdict, Reading)]
