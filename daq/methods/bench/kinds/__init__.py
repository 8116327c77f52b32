"""One declaration for each bench test."""
