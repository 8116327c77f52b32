"""Freezing a report under a number, and finding it again."""
