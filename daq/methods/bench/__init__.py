"""Bench tests: each declared once, and everything that follows from a declaration."""
