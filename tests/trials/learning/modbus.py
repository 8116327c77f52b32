"""One made-up register map, from finding its address to the last check."""

from drivers import Fault, parse_instrument
from drivers.identify.modbus_search import (
    OTHER_ADDRESSES,
    USUAL_ADDRESSES,
    Bus,
    find_addresses,
    find_quiet_address,
    read_blocks,
    survey,
)
from drivers.identify.person import NotIdentifiedError
from drivers.identify.positions import Contact, Position
from drivers.instrument import to_reading
from drivers.line_settings import LineSettings
from simulators.made_up_modbus import MadeUpModbus
from simulators.modbus import take_ascii
from tests.trials.learning.conversation import TrialConversation
from tests.trials.learning.states import Result, states
from tests.trials.learning.technician import Technician

# Ten bits at 9600 baud, and what a device and a USB adapter add to each exchange.
BYTE_S, TURN_S = 10 / 9600, 0.02


class Wire:
    """Carries requests to devices with no port between. `taken_s` is what a port would take."""

    def __init__(self, *devices, echo=False):
        self.devices, self.echo = devices, echo
        self.functions = set()
        self.taken_s = 0.0

    def __call__(self, frame, is_complete=bool, wait_s=0.0):
        request, _ = self.devices[0].framing(frame)
        self.functions.add(request.body[1])
        replies = [each.answer(request.body) for each in self.devices if each.hears(request.body)]
        received = frame * self.echo + b"".join(request.frame_reply(r) for r in replies if r)
        self.taken_s += len(frame + received) * BYTE_S + TURN_S if is_complete(received) else wait_s
        return received


def trial(seed, obeys=True):
    """Every table that was accepted on the way must be as safe as the last: people stop early."""
    device = MadeUpModbus(seed)
    technician = Technician(device.display, seed)
    result = Result(seed, (device.kind, *device.traits))
    wire = Wire(device, echo=technician.chance.random() < 0.2)
    bench = Bench(device, wire, technician, obeys)
    conversation = TrialConversation(bench)
    if not bench.blocks:
        result.problem = "no registers" if bench.contact.modbus_addresses else "no address"
    else:
        try:
            result.table = conversation.run().instrument
        except NotIdentifiedError as error:
            result.problem = error.step.code
    result.positions = bench.answers
    if wire.functions - {3, 4}:
        result.wrong.append(f"functions {wire.functions} were sent")
    if result.table:
        hold_against_truth(device, wire, technician.chance, result)
    for table in conversation.tables:
        if table != result.table:
            early = Result(seed, result.traits, table)
            hold_against_truth(device, wire, technician.chance, early)
            result.wrong += [f"{wrong}, by the earlier table {table}" for wrong in early.wrong]
    return result


class Bench:
    """The person, the port and the sampler. One who never `obeys` shows any new value."""

    port, events, waits = "COM1", (), None

    def __init__(self, device, wire, technician, obeys):
        self.device, self._wire, self._technician, self._obeys = device, wire, technician, obeys
        self.person, self.answers, self._received = self, 0, b""
        is_ascii = device.framing is take_ascii
        self._bus = bus = Bus(wire, "ascii" if is_ascii else "rtu")
        found = find_addresses(bus, USUAL_ADDRESSES + OTHER_ADDRESSES, first_only=True)
        found = tuple(found or find_quiet_address(bus))
        self.blocks = survey(bus, found[0]) if found else []
        self.contact = Contact(LineSettings(), "poll", modbus_addresses=found, is_ascii=is_ascii)

    def ask(self, step):
        self._technician.obey(step.code if self._obeys else "another")
        self.answers += 1
        return " ".join(self._technician.read_display())

    def has_cancelled(self):
        return False

    def _ignore(self, *arguments, **keywords):
        pass

    tell = note = drain = _ignore

    def send(self, request, dtr_pulse_s):
        self._received = self._wire(request)

    def collect(self, wait_s, is_complete=None):
        return self._received if is_complete else b""

    def position(self, typed, shown, pressed):
        (address,) = self.contact.modbus_addresses
        snapshots = [read_blocks(self._bus, address, self.blocks) for _ in range(2)]
        return Position(typed, shown, registers={address: snapshots})


def hold_against_truth(device, wire, chance, result):
    display = device.display
    protocol = parse_instrument("learnt", {**result.table, "port": "COM1"}).protocol
    for number, state in enumerate(states(display, chance)):
        device.reads += chance.randrange(4000)
        sent = protocol.answer(wire(protocol.ask(number)), number)
        readings = [] if sent is None or isinstance(sent, Fault) else [to_reading(protocol, sent)]
        # A register that goes on counting beyond the range still gives the true load.
        truth = display.net * display.count_size
        result.check(state, display, readings, truth, device.error + abs(truth) * 2e-7)
        if not display.out_of_range:
            result.count(state, readings)
