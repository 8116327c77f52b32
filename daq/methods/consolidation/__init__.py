"""A stored consolidation test: its state, readings and results, derived from its rows."""
