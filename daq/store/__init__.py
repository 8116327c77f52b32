"""One SQLite file of append-only observations and events."""
