"""Simulated soil and instruments that speak the real wire protocols.

See docs/reference/simulators.md.
"""

from simulators.balances import (
    AndBalance,
    Balance,
    Kern,
    MtSics,
    Ohaus,
    Radwag,
    Sbi,
    Shimadzu,
    Shinko,
)
from simulators.bench_soil import BENCH_SOILS, BenchSoil
from simulators.cone import Cone
from simulators.device import Device
from simulators.dials import AsciiGauge, Digimatic, OptoRs, StreamingGauge, UWave
from simulators.frame import Frame, Masses
from simulators.gauge import Gauge, Lvdt
from simulators.line import Line
from simulators.loader import LoadCell, Loader
from simulators.modbus_devices import AdamInput, AdapterBox, ModbusDial, ModbusHub, WaveshareInput
from simulators.pan import Pan
from simulators.scales import DiniArgeo, PrintKeyScale, StreamingScale, Yaohua
from simulators.soil import SOILS, Soil

__all__ = [
    "BENCH_SOILS",
    "SOILS",
    "AdamInput",
    "AdapterBox",
    "AndBalance",
    "AsciiGauge",
    "Balance",
    "BenchSoil",
    "Cone",
    "Device",
    "Digimatic",
    "DiniArgeo",
    "Frame",
    "Gauge",
    "Kern",
    "Line",
    "LoadCell",
    "Loader",
    "Lvdt",
    "Masses",
    "ModbusDial",
    "ModbusHub",
    "MtSics",
    "Ohaus",
    "OptoRs",
    "Pan",
    "PrintKeyScale",
    "Radwag",
    "Sbi",
    "Shimadzu",
    "Shinko",
    "Soil",
    "StreamingGauge",
    "StreamingScale",
    "UWave",
    "WaveshareInput",
    "Yaohua",
]
