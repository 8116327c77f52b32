"""What the report of a test, a sample or a project says, as plain data."""
