from daq.queries.records import present as present  # RENAME
from daq.queries.samples import present_sample as present_sample  # RENAME
