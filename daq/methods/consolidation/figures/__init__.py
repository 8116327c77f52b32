"""The figures of a consolidation test."""
