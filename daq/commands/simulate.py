"""`soildaq simulate`: simulated instruments in real time, worked by typed commands."""

import hashlib
import io
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.commands.common import JsonOption, print_json, say
from daq.common.errors import UserError
from daq.common.files import cannot_write
from daq.common.messages import Message
from daq.settings.writing import toml_text

if TYPE_CHECKING:
    from simulators import Cone, Device, Frame, Gauge, Line, Pan, Soil

_HEADER = "# Written by `soildaq simulate`, which replaces this file unless it has been edited."
_LATE_S = 3.0
_BALANCE, _CONE, _CONE_GAUGE = "balance-1", "C1", "cone-dial"
_BALANCE_CAPACITY_G = 10200.0  # enough for a full compaction mould
_HELP = f"""\
load F1 50     hang weights until the specimen carries 50 kPa
knock F1       jolt the frame
silent F1      its gauge stops answering
late F1        its gauge answers {_LATE_S:g} s late
garbled F1     its gauge's replies are damaged
unplug F1      pull its adapter out
mend F1        plug it in and end every fault
put 23.5       the balance's pan now carries 23.5 g
lift           clear the pan
drop 20        release the cone, to be 20 mm deep at 5 s
raise          put the cone back
help           show this
quit           stop"""


@dataclass(frozen=True)
class _Rig:
    frame: "Frame"
    gauge: "Gauge"
    line: "Line"
    instrument: str

    def mend(self) -> None:
        self.line.devices[0].faults.clear()
        self.line.plug()


@dataclass(frozen=True)
class _Bench:
    pan: "Pan"
    balance_line: "Line"
    cone: "Cone"
    cone_line: "Line"


_BENCH_EXAMPLES = {"put": "put 23.5", "lift": "lift", "drop": "drop 20", "raise": "raise"}
_ACTIONS: dict[str, tuple[Callable[[_Rig], None], str]] = {
    "knock": (lambda rig: rig.frame.knock(), "was knocked"),
    "silent": (lambda rig: rig.line.devices[0].faults.silent(), "is silent"),
    "late": (lambda rig: rig.line.devices[0].faults.late(_LATE_S), "answers late"),
    "garbled": (lambda rig: rig.line.devices[0].faults.garbled(), "is garbled"),
    "unplug": (lambda rig: rig.line.unplug(), "is unplugged"),
    "mend": (_Rig.mend, "is mended"),
}


def simulate(
    frames: Annotated[int, typer.Option(min=1, max=64, help="How many frames.")] = 3,
    soil: Annotated[
        str, typer.Option(help="soft-clay, stiff-clay, fast-silt or expansive-clay.")
    ] = "soft-clay",
    out: Annotated[Path, typer.Option(help="Where to write their lab file.")] = Path("lab.toml"),
    pty: Annotated[
        bool, typer.Option("--pty", help="Serve pseudo-terminals, not TCP (not on Windows).")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Run simulated frames, a balance and a cone, and write a lab file for them.

    Example: soildaq simulate --frames 3 --soil fast-silt
    """
    from simulators import SOILS

    if soil not in SOILS:
        raise UserError(
            Message(
                "no_such_soil",
                "There is no simulated soil {soil!r}.",
                terminal="For --soil, choose from {soils}.",
                soil=soil,
                soils=list(SOILS),
            )
        )
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        _catch_signals(stack)
        rigs = {f"F{n}": _rig(n, SOILS[soil], pty, stack) for n in range(1, frames + 1)}
        bench = _bench(pty, stack)
        _write_lab_file(out, _lab_text(rigs, bench))
        if as_json:
            _print_as_json(rigs, bench, out, soil, SOILS[soil])
        else:
            _print_summary(rigs, bench, out, soil, SOILS[soil])
        sys.stdout.flush()
        for words in _typed_commands():
            if words[0].lower() == "quit":
                return
            # With --json, standard output stays one document.
            print(
                _carry_out(words, rigs, bench),
                file=sys.stderr if as_json else sys.stdout,
                flush=True,
            )
        while True:
            time.sleep(3600)


def _catch_signals(stack: ExitStack) -> None:
    """Tidy up when terminated, and keep running when put in a shell's background."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    stack.callback(signal.signal, signal.SIGTERM, before)
    if sys.platform != "win32":
        stack.callback(signal.signal, signal.SIGTTIN, signal.signal(signal.SIGTTIN, signal.SIG_IGN))


def _rig(number: int, soil: "Soil", pty: bool, stack: ExitStack) -> _Rig:
    from simulators import Digimatic, Frame, Gauge, ModbusDial, OptoRs

    frame = Frame(soil, time.monotonic)
    if number % 2:
        gauge = Gauge(frame, zero_mm=2.0, compression="rises", seed=number)
    else:
        gauge = Gauge(frame, zero_mm=20.0, compression="falls", seed=number)
    device = (Digimatic({1: gauge}), OptoRs(gauge), ModbusDial(gauge))[(number - 1) % 3]
    return _Rig(frame, gauge, _line(device, f"frame F{number}", pty, stack), f"dial-{number}")


def _bench(pty: bool, stack: ExitStack) -> _Bench:
    from simulators import Cone, Digimatic, Gauge, MtSics, Pan

    pan, cone = Pan(time.monotonic, capacity_g=_BALANCE_CAPACITY_G), Cone(time.monotonic)
    balance_line = _line(MtSics(pan), "the balance", pty, stack)
    dial = Digimatic({1: Gauge(cone, resolution_mm=0.01, zero_mm=2.0)})
    return _Bench(pan, balance_line, cone, _line(dial, "the cone", pty, stack))


def _line(device: "Device", purpose: str, pty: bool, stack: ExitStack) -> "Line":
    from simulators import Line

    try:
        return stack.enter_context(Line(device, "pty" if pty else "tcp"))
    except (OSError, ValueError) as error:
        raise UserError(
            Message(
                "simulated_port_failed",
                "Cannot make a port for {purpose}: {reason}",
                purpose=purpose,
                reason=str(error),
            )
        ) from error


def _lab_text(rigs: dict[str, _Rig], bench: _Bench) -> str:
    # A database of its own keeps simulated readings out of a real laboratory's record.
    lab = {"name": "Simulated laboratory", "database": "simulated.db", "listen": "127.0.0.1:8720"}
    tables: dict[str, Mapping[str, object]] = {"lab": lab}
    for name, rig in rigs.items():
        tables[f"instruments.{rig.instrument}"] = rig.line.lab_table()
        tables[f"frames.{name}"] = {
            "gauge": rig.instrument,
            "compression": rig.gauge.compression,
            "lever_ratio": 10,
        }
    tables[f"instruments.{_BALANCE}"] = bench.balance_line.lab_table()
    tables[f"instruments.{_CONE_GAUGE}"] = bench.cone_line.lab_table()
    tables[f"cones.{_CONE}"] = {"gauge": _CONE_GAUGE, "penetration": "rises"}
    return toml_text(tables)


def _signed(text: str) -> str:
    """With a first line that shows whether the rest has been edited since."""
    return f"{_HEADER} {hashlib.sha256(text.encode()).hexdigest()[:8]}\n{text}"


def _write_lab_file(path: Path, text: str) -> None:
    try:
        if path.exists():
            old = path.read_text(encoding="utf-8", errors="replace")
            if old != _signed(old.partition("\n")[2]):
                raise UserError(
                    Message(
                        "lab_file_kept",
                        "{path} was not written by this command, or was edited, so it is kept.",
                        terminal="Name another file with --out.",
                        path=path,
                    )
                )
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(_signed(text), encoding="utf-8")
    except OSError as error:
        raise UserError(cannot_write(path, error)) from error


def _print_as_json(
    rigs: dict[str, _Rig], bench: _Bench, out: Path, soil_name: str, soil: "Soil"
) -> None:
    frames = [
        {
            "frame": name,
            "gauge": rig.instrument,
            **_wiring(rig.line),
            "height_mm": rig.frame.height_mm,
            "diameter_mm": rig.frame.diameter_mm,
        }
        for name, rig in rigs.items()
    ]
    summary = {
        "lab_file": str(out.absolute()),
        "soil": {"name": soil_name, **asdict(soil)},
        "frames": frames,
        "balances": [{"balance": _BALANCE, **_wiring(bench.balance_line)}],
        "cones": [{"cone": _CONE, "gauge": _CONE_GAUGE, **_wiring(bench.cone_line)}],
    }
    print_json(summary)


def _wiring(line: "Line") -> dict[str, str]:
    return {"driver": line.lab_table()["driver"], "port": line.port}


def _print_summary(
    rigs: dict[str, _Rig], bench: _Bench, out: Path, soil_name: str, soil: "Soil"
) -> None:
    def row(name: str, line: "Line") -> str:
        return f"{name:<9} {line.lab_table()['driver']:<10} {line.port}"

    lines = [
        f"{row(name, rig.line)}  {rig.frame.height_mm:g} mm high, "
        f"{rig.frame.diameter_mm:g} mm across"
        for name, rig in rigs.items()
    ]
    lines += [
        row(_BALANCE, bench.balance_line),
        row(_CONE, bench.cone_line),
        f"\nTrue values for {soil_name}: c_v {soil.cv_m2_per_year:g} m²/year, "
        f"C_c {soil.cc:g}, C_r {soil.cr:g},",
        f"preconsolidation {soil.preconsolidation_kpa:g} kPa, e0 {soil.initial_void_ratio:g}, "
        f"specific gravity {soil.specific_gravity:g}",
        f'\nIn another terminal: soildaq serve --lab "{out.absolute()}"',
        f"\nType here:\n{_HELP}",
    ]
    say("\n".join(lines))


def _typed_commands() -> Iterator[list[str]]:
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(errors="replace")
    with suppress(OSError):  # a background job may not read its terminal
        yield from filter(None, map(str.split, sys.stdin or ()))


def _carry_out(words: list[str], rigs: dict[str, _Rig], bench: _Bench) -> str:
    """Carry out one typed command, and say what happened."""
    verb, *arguments = (word.lower() for word in words)
    if verb == "help":
        return _HELP
    if verb in _BENCH_EXAMPLES:
        return _work_bench(verb, arguments, bench)
    if verb != "load" and verb not in _ACTIONS:
        return f"There is no command {words[0]!a}. Type help."
    if len(arguments) != (2 if verb == "load" else 1):
        return f"Type it like this: {verb} F1{' 50' if verb == 'load' else ''}"
    name = arguments[0].upper()
    if name not in rigs:
        return f"There is no frame {words[1]!a}. The frames are {', '.join(rigs)}."
    if verb == "load":
        return _load(name, rigs[name].frame, arguments[1])
    action, outcome = _ACTIONS[verb]
    action(rigs[name])
    return f"{name} {outcome}."


def _work_bench(verb: str, arguments: list[str], bench: _Bench) -> str:
    example = _BENCH_EXAMPLES[verb]
    try:
        numbers = [float(argument) for argument in arguments]
    except ValueError:
        numbers = None
    if numbers is None or len(numbers) != example.count(" "):
        return f"Type it like this: {example}"
    try:
        if verb == "raise":
            bench.cone.raise_()
            return f"{_CONE} is raised."
        if verb == "drop":
            bench.cone.drop(numbers[0])
            return f"{_CONE} is released, and will be {numbers[0]:g} mm deep at 5 s."
        bench.pan.put(numbers[0] if numbers else 0.0)
    except ValueError as error:
        return f"Nothing is changed: {error}."
    return f"The pan carries {bench.pan.true_g:.10g} g."


def _load(name: str, frame: "Frame", typed_kpa: str) -> str:
    try:
        stress_kpa = float(typed_kpa)
    except ValueError:
        return f"{typed_kpa!a} is not a stress in kPa."
    try:
        frame.apply(stress_kpa)
    except ValueError as error:
        return f"{name} is unchanged: {error}."
    return f"{name} carries {stress_kpa:g} kPa."
