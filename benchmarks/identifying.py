"""Identify every simulated instrument, with the real waits, and say how long each one took.

    python -m benchmarks.identifying [--only NAME] [--made-up 0]

Each is tried on a real socket, on a real pty, and on a serial line that is simulated bit by bit
at the instrument's factory settings. The technician takes no time to answer. `--made-up N` also
tries that many made-up text formats and Modbus devices on the simulated line.
"""

import argparse
import os
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from drivers import parse_instrument, read_once
from drivers.identify.conversation import identify
from drivers.identify.person import NotIdentifiedError
from drivers.line_settings import LineSettings
from simulators import Line
from simulators.made_up import MadeUp
from simulators.made_up_modbus import MadeUpModbus
from tests.drivers.identifying import MODELS, MadeUpRig, Rig, Technician, read_with
from tests.drivers.serial_cable import Cable

_SETTLE_S = 1.5
_NEW_VALUE = 4.66


def verdict(name: str, rig: Rig, table: dict, outcome: object) -> str:
    model = MODELS[name]
    if rig.device.disturbances:
        return f"DISTURBED: {rig.device.disturbances}"
    if not model.keys.items() <= table.items():
        return f"WRONG TABLE: {table}"
    is_right = abs(getattr(outcome, "value", 0) - _NEW_VALUE) <= model.tolerance
    return "" if is_right else f"WRONG READING: {outcome}"


def on_port(name: str, transport: str) -> tuple[float, str]:
    rig = Rig(MODELS[name], settle_s=_SETTLE_S)
    with Line(rig.device, transport) as line, ThreadPoolExecutor(1) as reader:
        started_s = time.monotonic()
        try:
            table = identify(Technician(rig), rig.kind, line.port).instrument
        except NotIdentifiedError as error:
            return time.monotonic() - started_s, f"FAILED: {error.step}"
        took_s = time.monotonic() - started_s
        rig.set(_NEW_VALUE)
        time.sleep(_SETTLE_S)
        instrument = parse_instrument(name, table)
        poll = reader.submit(read_once, instrument)
        while instrument.is_print_key and not poll.done():
            time.sleep(0.5)
            rig.press()
        return took_s, verdict(name, rig, table, poll.result().reading or poll.result().fault)


def on_cable(name: str) -> tuple[float, str]:
    cable = Cable(MODELS[name].line)
    rig = Rig(MODELS[name], cable.now, _SETTLE_S)
    cable.device = rig.device
    try:
        table = cable.converse(Technician(rig), rig.kind).instrument
    except NotIdentifiedError as error:
        return cable.now_s, f"FAILED: {error.step}"
    took_s = cable.now_s
    hear = cable.hear_at(parse_instrument(name, table).protocol.line)
    return took_s, verdict(name, rig, table, read_with(table, rig, _NEW_VALUE, hear))


def made_up(seed: int, build: type[MadeUp | MadeUpModbus] = MadeUp) -> str:
    """A request that is not known to be harmless is given, as if from the manual."""
    cable = Cable(LineSettings((9600, 2400, 4800, 1200)[seed % 4] if build is MadeUp else 9600))
    cable.device = device = build(seed)
    rig = MadeUpRig(device)
    request = getattr(device, "request", b"")
    request = request if request[:1] in (b"P", b"Q", b"W") else None
    try:
        table = cable.converse(Technician(rig), rig.kind, request=request).instrument
    except NotIdentifiedError as error:
        return error.step.code
    hear = cable.hear_at(parse_instrument("made-up", table).protocol.line)
    for share in (0.03, 0.41, 0.97, -0.2):
        outcome = read_with(table, rig, share * rig.top, hear)
        if not hasattr(outcome, "value"):
            return "identified, but refuses some values"
        allowed = device.display.count_size / 2 + 2 * getattr(device, "error", 0)
        if abs(outcome.value - device.display.truth()) > allowed:
            return "WRONG"
    return "identified"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="only the names that hold this")
    parser.add_argument("--made-up", type=int, default=0)
    options = parser.parse_args()
    names = [name for name in MODELS if options.only in name]
    transports = ["tcp", "pty"] if os.name == "posix" else ["tcp"]
    with ThreadPoolExecutor(12) as pool:
        runs = {(n, t): pool.submit(on_port, n, t) for t in transports for n in names}
    failures = 0
    print(f"{'seconds':20}" + "".join(f"{each:>8}" for each in (*transports, "serial")))
    for name in names:
        results = [*(runs[name, each].result() for each in transports), on_cable(name)]
        problems = [problem for _, problem in results if problem]
        failures += len(problems)
        print(f"{name:20}" + "".join(f"{took_s:8.1f}" for took_s, _ in results), *problems)
    for title, build in (("text formats", MadeUp), ("Modbus devices", MadeUpModbus)):
        outcomes = Counter(made_up(seed, build) for seed in range(options.made_up))
        failures += outcomes["WRONG"]
        for outcome, count in outcomes.most_common():
            print(f"{count:5} made-up {title}: {outcome}")
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
