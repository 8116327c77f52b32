"""Every kind of sheet. A new bench test is added here.

Do not build tables from these when a module is imported: a sheet may be added later.
"""

from collections import ChainMap

from daq.methods.bench.declaration import Sheet
from daq.methods.bench.kinds import (
    classification,
    compaction,
    consolidation_specimen,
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
# Also the sheets that are only a part of their test. The balance finds a consolidation specimen by
# its ring's number, as it finds any sheet by a tin's.
SHEETS = ChainMap(BENCH_SHEETS, {consolidation_specimen.SHEET.kind: consolidation_specimen.SHEET})
