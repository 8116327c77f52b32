"""Verifying the records, backing them up and restoring them."""
