"""One package for each kind of test, and what they have in common."""
