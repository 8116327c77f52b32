"""A stored consolidation test: its events, state and readings."""
