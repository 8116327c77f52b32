from daq.queries.samples import project_page, sample_page

project = project_page  # RENAME
sample = sample_page  # RENAME
