"""Simulated soil and instruments that speak the real wire protocols. See docs/simulators.md."""

from simulators.device import Device
from simulators.dials import AsciiGauge, Digimatic, OptoRs, StreamingGauge
from simulators.frame import Frame, Masses
from simulators.gauge import Gauge, Lvdt
from simulators.line import Line
from simulators.modbus_devices import AdamInput, AdapterBox, ModbusDial, ModbusHub, WaveshareInput
from simulators.soil import SOILS, Soil

__all__ = [
    "SOILS",
    "AdamInput",
    "AdapterBox",
    "AsciiGauge",
    "Device",
    "Digimatic",
    "Frame",
    "Gauge",
    "Line",
    "Lvdt",
    "Masses",
    "ModbusDial",
    "ModbusHub",
    "OptoRs",
    "Soil",
    "StreamingGauge",
    "WaveshareInput",
]
