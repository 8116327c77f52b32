"""Measurements and long trials. Each has its own command."""
