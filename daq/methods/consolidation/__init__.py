"""One-dimensional consolidation: logging, automatic loading, import, results and reports."""
