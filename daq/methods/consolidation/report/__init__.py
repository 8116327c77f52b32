"""A consolidation test's results as tables, JSON, a document and exports."""
