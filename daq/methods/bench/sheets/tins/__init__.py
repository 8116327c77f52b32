"""Numbered tins, dishes and rings: their tares, and which sheet each is on."""

from daq.methods.bench.sheets.tins.assignments import Duty, due_weighing, duty_of, inventory, oven, registered_tare_g  # noqa  # fmt: skip  # RENAME
from daq.methods.bench.sheets.tins.register import TIN, TIN_USE  # noqa  # fmt: skip  # RENAME
