"""A consolidation test's results and warnings, calculated from its record."""
