"""Everything that an operator can change. Each runs on the engine's thread."""
