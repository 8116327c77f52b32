"""Telling people who are not in the laboratory what needs them."""
