"""Results laid out once, for the terminal, the page, the PDF and exports alike."""
