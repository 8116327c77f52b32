"""Every kind of sheet. A new bench test is added here.

Do not build tables from these when a module is imported: a sheet may be added later.
"""

from collections import ChainMap

from daq.methods.bench.declaration import Sheet
from daq.methods.bench.kinds import (
    classification,
    compaction,
    free_swell,
    liquid_limit,
    plastic_limit,
    shrinkage,
    sieve,
    specific_gravity,
    water_content,
)

# In the order in which their results feed each other.
BENCH_SHEETS: dict[str, Sheet] = {
    module.SHEET.kind: module.SHEET
    for module in (
        water_content,
        specific_gravity,
        sieve,
        free_swell,
        liquid_limit,
        plastic_limit,
        shrinkage,
        compaction,
        classification,
    )
}
# The sheets of kinds that are more than a sheet. `daq.methods.catalogue` adds them.
OTHER_SHEETS: dict[str, Sheet] = {}
SHEETS = ChainMap(BENCH_SHEETS, OTHER_SHEETS)
