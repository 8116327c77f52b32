"""A simulated laboratory, run through the real drivers, daemon and store."""
