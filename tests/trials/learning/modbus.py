"""One made-up register map, from finding its address to the last check."""

from drivers import Fault, parse_instrument
from drivers.identify.modbus_derive import Position, derive
from drivers.identify.modbus_search import (
    OTHER_ADDRESSES,
    USUAL_ADDRESSES,
    Bus,
    find_addresses,
    find_quiet_address,
    read_blocks,
    survey,
)
from drivers.instrument import to_reading
from simulators.made_up_modbus import MadeUpModbus
from simulators.modbus import take_ascii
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


def trial(seed):
    device = MadeUpModbus(seed)
    technician = Technician(device.display, seed)
    result = Result(seed, (device.kind, *device.traits))
    wire = Wire(device, echo=technician.chance.random() < 0.2)
    _learn(device, wire, technician, result)
    if wire.functions - {3, 4}:
        result.wrong.append(f"functions {wire.functions} were sent")
    if result.table:
        hold_against_truth(device, wire, technician.chance, result)
    return result


def _learn(device, wire, technician, result):
    bus = Bus(wire, "ascii" if device.framing is take_ascii else "rtu")
    found = find_addresses(bus, USUAL_ADDRESSES + OTHER_ADDRESSES, first_only=True)
    found = found or find_quiet_address(bus)
    blocks = survey(bus, found[0]) if found else []
    if not blocks:
        result.problem = "no registers" if found else "no address"
        return
    acts = {
        "another": technician.show_another,
        "lower": technician.show_nearer_zero,
        "negative": technician.show_negative,
        "large": technician.show_top_of_range,
    }
    opening = [technician.show_small, technician.show_large, technician.show_another]
    positions, need = [], None
    while opening or need:
        (opening.pop(0) if opening else acts[need])()
        number, unit = technician.read_display()
        snapshots = [read_blocks(bus, found[0], blocks) for _ in range(2)]
        positions.append(Position(float(number), len(number.partition(".")[2]), unit, snapshots))
        outcome = derive(positions, device.kind, found[0])
        need = outcome.need
    result.positions, result.problem = len(positions), outcome.problem
    result.table = outcome.keys and outcome.keys | bus.keys(found[0])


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
