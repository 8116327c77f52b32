"""Reading a sheet from a table."""
