"""Step 2: which of the declared columns a heading names, and in which unit."""
