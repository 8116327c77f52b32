"""Finding out what an instrument is, from its port and from what its display shows."""
