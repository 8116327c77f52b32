"""Keeping the records: verifying them, backing them up and restoring them."""
