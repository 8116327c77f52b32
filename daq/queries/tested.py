from daq.methods.testing import Testing as Testing  # RENAME
from daq.methods.testing import stated_testing as stated_testing  # RENAME
