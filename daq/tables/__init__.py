"""Tables as people save them: CSV, TSV and xlsx, with titles, units and local habits.

A table is read in five steps, each a package: `cells`, `headings`, `finding`, `values` and
`splitting`. Start at `reading`, which runs them. Each kind of test declares its own columns, and
`samples` declares those of a client's list of samples.
"""
