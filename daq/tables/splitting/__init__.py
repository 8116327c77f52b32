"""Step 5: which rows and columns belong to each sample or gauge."""
