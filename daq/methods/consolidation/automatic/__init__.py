"""Automatic frames: driving a loader through a procedure, safely."""
