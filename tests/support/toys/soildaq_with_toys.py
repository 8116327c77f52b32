"""The `soildaq` command, with the three lines that add the toys. Run it with `python -m`.

The daemon's calculators are separate processes. Each imports this module, and so has the toys too.
"""

from daq.commands import main
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.catalogue import KINDS
from tests.support.toys import heave, pocket_vane

BENCH_SHEETS[pocket_vane.SHEET.kind] = pocket_vane.SHEET
KINDS[heave.Heave.name] = heave.Heave()

if __name__ == "__main__":
    from daq.web.app import ROUTE_MODULES
    from tests.support.toys import heave_routes

    ROUTE_MODULES.append(heave_routes)
    main()
