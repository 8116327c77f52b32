"""Reading what is stored or live, for the terminal, the pages and the reports alike."""

# A worker process may import one query alone, and must still know every kind of test.
import daq.methods.catalogue  # noqa: F401
