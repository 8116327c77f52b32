"""Files for other programs: workbooks, CSV and AGS4."""
