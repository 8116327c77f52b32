"""Step 4: the cells under the headings, as numbers, times and text."""
