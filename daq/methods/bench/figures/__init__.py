"""The figures of the bench tests."""
