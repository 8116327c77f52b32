"""The running daemon: its parts, its supervision, and how commands reach it."""
