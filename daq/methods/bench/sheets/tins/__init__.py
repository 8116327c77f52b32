"""Numbered tins, dishes and rings: their tares, and which sheet each is on."""

from daq.methods.bench.sheets.tins.register import TIN as TIN  # noqa  # RENAME
