"""A stored sheet: writing on it, checking it and calculating it."""
