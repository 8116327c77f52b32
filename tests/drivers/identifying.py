"""Every simulated instrument on a bench, and a technician who does as the conversation asks."""

import time
from dataclasses import dataclass
from decimal import Decimal

import simulators as sim
from drivers import parse_instrument
from drivers.identify.person import Question
from drivers.identify.wire import Waits
from drivers.line_settings import LineSettings
from drivers.text import Skip
from drivers.worker import Station
from tests.simulators.bench import still

SPAN_MM = (-10, 15)
# Replies keep their usual time, for a busy computer.
QUICK = Waits(plugging_s=20, listening_s=0.3, key_s=2, quiet_s=0.03, steady_s=0.1, settling_s=1)


@dataclass(frozen=True)
class Model:
    """`build` takes a pan or a gauge. `keys` must be in the table that is found."""

    kind: str
    build: object
    keys: dict
    line: LineSettings
    tolerance: float = 1e-9


def _balance(build, driver, line=None, **keys):
    return Model("balance", build, {"driver": driver, **keys}, line or LineSettings())


def _gauge(build, driver, line=None, tolerance=1e-9, **keys):
    return Model("gauge", build, {"driver": driver, **keys}, line or LineSettings(), tolerance)


_SBI = LineSettings(parity="O")
_AND = LineSettings(2400, 7, "E")
_OPTO = LineSettings(4800, 7, "E", 2, rts=False)
_SIGN_BYTE = LineSettings(38400, stop_bits=2)
MODELS = {
    "mt-sics": _balance(sim.MtSics, "mt-sics", unit="g", decimals=2),
    "mt-sics-kg": _balance(lambda pan: sim.MtSics(pan, "kg"), "mt-sics", unit="kg"),
    "sbi-16": _balance(sim.Sbi, "sbi", _SBI),
    "sbi-22": _balance(lambda pan: sim.Sbi(pan, length=22), "sbi", LineSettings(1200, 7, "O")),
    "entris-ii": _balance(lambda pan: sim.Sbi(pan, model="entris-ii"), "sbi", _SBI),
    "and": _balance(sim.AndBalance, "and", _AND),
    "and-acknowledging": _balance(lambda pan: sim.AndBalance(pan, acknowledges=True), "and", _AND),
    "ohaus": _balance(sim.Ohaus, "ohaus", model="standard"),
    "scout-pro": _balance(
        lambda pan: sim.Ohaus(pan, model="scout-pro"), "ohaus", model="scout-pro"
    ),
    "kern": _balance(sim.Kern, "kern", model="swt"),
    "kern-minus": _balance(lambda pan: sim.Kern(pan, minus_beside=True), "kern"),
    # Its replies are those of MT-SICS.
    "kern-kcp": _balance(lambda pan: sim.Kern(pan, model="kcp"), "mt-sics"),
    "shimadzu": _balance(sim.Shimadzu, "shimadzu", LineSettings(1200)),
    "shimadzu-bl": _balance(lambda pan: sim.Shimadzu(pan, model="bl"), "shimadzu"),
    "radwag": _balance(sim.Radwag, "radwag"),
    "radwag-verified": _balance(lambda pan: sim.Radwag(pan, verified=True), "radwag"),
    "shinko": _balance(sim.Shinko, "shinko", LineSettings(1200, stop_bits=2)),
    "dini-argeo": _balance(sim.DiniArgeo, "pattern", preset="st-gs"),
    "yaohua": _balance(sim.Yaohua, "pattern", LineSettings(4800)),
    "aczet": _balance(sim.PrintKeyScale, "pattern", preset="aczet"),
    "unbranded": _balance(sim.StreamingScale, "pattern", mode="stream"),
    "digimatic": _gauge(lambda g: sim.Digimatic({1: g}), "digimatic", unit="mm", decimals=3),
    "digimatic-inch": _gauge(
        lambda g: sim.Digimatic({1: g}, unit="in"), "digimatic", tolerance=2e-4, unit="in"
    ),
    "mux-01a": _gauge(lambda g: sim.Digimatic({1: still(9), 3: g}), "digimatic", channel=3),
    "mux-mw": _gauge(lambda g: sim.Digimatic({2: g, 4: still(9)}, "MW"), "digimatic", channel=2),
    "metro": _gauge(lambda g: sim.Digimatic({5: g}, "metro"), "digimatic", channel=5),
    "u-wave": _gauge(lambda g: sim.UWave({12: g}), "digimatic", LineSettings(57600), channel=12),
    "sylvac": _gauge(sim.OptoRs, "opto-rs", _OPTO, unit="mm", decimals=3),
    "sylvac-button": _gauge(lambda g: sim.OptoRs(g, button=True), "opto-rs", _OPTO),
    "mahr": _gauge(lambda g: sim.OptoRs(g, make="mahr"), "opto-rs", LineSettings(9600, 7, "E", 2)),
    "starrett": _gauge(sim.AsciiGauge, "pattern", preset="starrett-cdi"),
    "starrett-inch": _gauge(lambda g: sim.AsciiGauge(g, "in"), "pattern", tolerance=2e-4),
    "streaming-gauge": _gauge(sim.StreamingGauge, "pattern", mode="stream"),
    "modbus-dial": _gauge(sim.ModbusDial, "modbus", _SIGN_BYTE, address=1),
    "modbus-dial-57": _gauge(lambda g: sim.ModbusDial(g, 57), "modbus", _SIGN_BYTE, address=57),
    "modbus-hub": _gauge(lambda g: sim.ModbusHub({1: still(9), 2: g}), "modbus", _SIGN_BYTE),
    "adapter-box": _gauge(sim.AdapterBox, "modbus"),
    "waveshare": _gauge(
        lambda g: sim.WaveshareInput({2: sim.Lvdt(g, SPAN_MM)}), "modbus", tolerance=0.03
    ),
    "adam": _gauge(lambda g: sim.AdamInput({2: sim.Lvdt(g, SPAN_MM)}), "modbus", tolerance=0.003),
}

_VALUES = {
    "gauge": [1.234, 12.876, 7.059, 3.418, 9.765, 5.602, 10.381, 2.947, 8.123, 6.594, 11.207],
    "balance": [31.57, 2874.96, 640.28, 193.41, 1508.73, 72.09, 955.64, 2216.35, 407.82, 18.16],
}


class Rig:
    """A model with its pan or gauge. Amounts are in g or mm."""

    def __init__(self, model, now=time.monotonic, settle_s=0.0, noise=0.0):
        self.kind = model.kind
        self.amount = 0.0
        if model.kind == "balance":
            self.pan = sim.Pan(now, settle_s=settle_s, noise_g=noise)
            self.device = model.build(self.pan)
        else:
            self.device = model.build(sim.Gauge(lambda: self.amount, noise_mm=noise))

    def set(self, amount, is_tared=False):
        self.amount = amount
        if self.kind == "balance":
            self.pan.draught(0)
            self.pan.tare_g = 3000.0 if amount < 0 else 21.5 * is_tared
            self.pan.put(amount + self.pan.tare_g)

    def disturb(self):
        """Until the next amount is set."""
        self.pan.draught()

    def press(self):
        if self.device.stream_s and hasattr(self.device, "press"):
            self.device.press()

    def display(self):
        unit = getattr(self.device, "unit", "mm")
        size, decimals = {"g": (1, 2), "kg": (1000, 5), "mm": (1, 3), "in": (25.4, 5)}[unit]
        return f"{Decimal(f'{self.amount / size:.{decimals}f}')} {unit}"


class MadeUpRig(Rig):
    """A made-up format. An amount of `top` fills its range, whatever that is."""

    def __init__(self, device):
        self.kind, self.device = device.kind, device
        self.top = 1.05 * max(_VALUES[device.kind])

    def set(self, amount, is_tared=False):
        display = self.device.display
        display.moving = False
        display.tared = display.top if amount < 0 else display.top // 25 * is_tared
        display.put(display.tared + round(amount / self.top * display.top))

    def disturb(self):
        self.device.display.moving = True

    def display(self):
        return " ".join(self.device.display.shown())


class Technician:
    """`slips` changes the answers, by their number from 1. With `obeys` false it is a program,
    which knows only to set a new value at each question.
    """

    def __init__(self, rig, slips=None, obeys=True, most_answers=30):
        self.rig = rig
        self.slips = slips or {}
        self.obeys = obeys
        self.most_answers = most_answers
        self.steps = []
        self.answers = []
        self.cancelled = False
        self._values = iter(_VALUES[rig.kind] * 4)

    @property
    def codes(self):
        return [step.code for step in self.steps]

    def tell(self, step):
        self.steps.append(step)
        if self.obeys and step.code.startswith("press_key"):
            self.rig.press()
        if self.obeys and step.code == "keep_moving":
            self.rig.disturb()

    def ask(self, step):
        assert step.code in Question.__args__
        self.steps.append(step)
        if len(self.answers) == self.most_answers:
            return None
        if step.code != "again" or not self.obeys:
            value = next(self._values)
            self._act(step.code if self.obeys else "another", value)
        slip = self.slips.get(len(self.answers) + 1, lambda shown: shown)
        self.answers.append(slip(self.rig.display()))
        if step.values["press_key"] or not self.obeys:
            self.rig.press()
        return self.answers[-1]

    def _act(self, code, value):
        if code == "near_zero":
            value = 0.217 if self.rig.kind == "gauge" else 1.36
        self.rig.set(-value if code == "negative" else value, is_tared=code == "tared")

    def has_cancelled(self):
        return self.cancelled


class Keyboard:
    """Sets each value on the instrument just before it types it."""

    def __init__(self, rig, *values):
        self.rig, self.values = rig, list(values)

    def readline(self):
        if not self.values:
            return ""
        self.rig.set(self.values.pop(0))
        return self.rig.display() + "\n"


def read_with(table, rig, amount, hear):
    """What the table's driver makes of a new amount. `hear(request)` gives the bytes that come."""
    instrument = parse_instrument("found", table)
    protocol, station = instrument.protocol, Station(instrument)
    rig.set(amount)
    outcome = None
    for number in range(1, 4):
        if instrument.is_print_key:
            rig.press()
        received = hear(protocol.ask(number) if instrument.is_polled else b"")
        if instrument.is_polled:
            parsed = [protocol.answer(received, number)]
        else:
            parsed = [protocol.decode(frame) for frame in protocol.split(received)[0][-6:]]
        for sent in parsed:
            if sent and not isinstance(sent, Skip):
                outcome = station.judge(sent)
    return outcome
