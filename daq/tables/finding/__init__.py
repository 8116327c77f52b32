"""Step 3: where in the grid the headings are."""
