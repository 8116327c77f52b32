"""Reading what is stored or live, for the terminal, the pages and the reports alike."""
