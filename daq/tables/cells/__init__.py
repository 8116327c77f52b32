"""Step 1: from a file's bytes to a grid of cells."""
