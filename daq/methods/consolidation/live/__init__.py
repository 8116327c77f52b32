"""A running consolidation test: from its gauge's polls to stages and readings."""
