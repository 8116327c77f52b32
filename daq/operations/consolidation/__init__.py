"""Every change to a consolidation test."""
