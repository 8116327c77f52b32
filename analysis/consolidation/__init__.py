"""One-dimensional consolidation, to IS 2720 Part 15."""
