"""Tables as people save them: CSV, TSV and xlsx, with titles, units and local habits."""
