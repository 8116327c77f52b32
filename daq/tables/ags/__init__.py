"""Reading AGS4 files."""
