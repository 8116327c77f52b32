"""One made-up text format, from the first frame to the last check."""

from datetime import timedelta

from drivers import Reading, parse_instrument
from drivers.identify.text import Observation, judge, learn, parse_shown
from drivers.text import Skip
from drivers.worker import Station
from simulators.made_up import MadeUp
from tests.trials.learning.states import Result, states
from tests.trials.learning.technician import Technician

MOST_POSITIONS = 8
# The driver may want a new shape of number confirmed before it believes it.
FRAMES_FOR_A_STATE = 4


def trial(seed):
    """The first table that was accepted must be as safe as the last, though it may refuse more."""
    device = MadeUp(seed)
    technician = Technician(device.display, seed)
    result = Result(seed, (device.kind, device.mode, *device.format.traits))
    first = _learn(device, technician, result)
    if result.table:
        _hold_against_truth(device, technician.chance, result)
    if first and first != result.table:
        early = Result(seed, result.traits, first)
        _hold_against_truth(device, technician.chance, early)
        result.wrong += [f"first table, {wrong}" for wrong in early.wrong]
    return result


def _learn(device, technician, result):
    acts = {
        "other_digits": technician.show_another,
        "other_length": technician.show_nearly_zero,
        "show_negative": technician.show_negative,
        "show_positive": technician.show_positive,
        "tare_then_load": technician.tare_then_load,
    }
    opening = [technician.show_small, technician.show_large, technician.show_another]
    state = learn(
        [_observe(device, technician, act) for act in opening], device.mode, device.request
    )
    first, asked = None, set()
    result.positions = len(opening)
    while result.positions < MOST_POSITIONS:
        # Once it is accepted, nobody does the same thing twice to please it.
        needs = [need for need in state.needs if need not in asked]
        if state.accepted and not needs:
            break
        need = (needs or ["other_digits"])[0]
        asked.add(need)
        if need == "show_moving":
            state = judge(state, _observe_motion(device, technician))
        else:
            state = judge(state, _observe(device, technician, acts[need]))
            result.positions += 1
        if state.accepted and not first:
            first = dict(state.accepted.table)
    result.table = dict(state.accepted.table) if state.accepted else None
    result.problem = None if state.accepted else state.problem or "never accepted"
    return first


def _observe(device, technician, act):
    act()
    device.clock += timedelta(seconds=technician.chance.randint(5, 40))
    if device.mode == "stream":
        device.frames_sent += technician.chance.randint(20, 200)
        frames = [device.frame() for _ in range(6)]
        heard = (_cut(frames, technician.chance),)
    else:
        heard = tuple(device.frame() for _ in range(3 if device.mode == "poll" else 1))
    return Observation(heard, parse_shown(" ".join(technician.read_display())))


def _observe_motion(device, technician):
    frames = []
    for _ in range(6 if device.mode == "stream" else 3):
        technician.show_another()
        device.display.moving = True
        frames.append(device.frame())
    device.display.moving = False
    heard = (_cut(frames, technician.chance),) if device.mode == "stream" else tuple(frames)
    return Observation(heard, None)


def _cut(frames, chance):
    """Listening starts and stops in the middle of a frame."""
    head, *whole, tail = frames
    return (
        head[chance.randrange(len(head)) :] + b"".join(whole) + tail[: chance.randrange(len(tail))]
    )


def _hold_against_truth(device, chance, result):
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
