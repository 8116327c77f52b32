"""Numbered tins, dishes and rings: their tares, and which sheet each is on."""
