"""Reading a consolidation test from a table."""
