"""How often the compaction peak agrees with the laboratory's, and with a known one.

python -m benchmarks.compaction_agreement REFERENCE_FOLDER
"""

import sys
from pathlib import Path

from tests.support.compaction import known_humps, laboratory_tests, tally


def main(reference):
    for name, tests in (
        ("Laboratory tests", laboratory_tests(reference)),
        ("Known humps, exact", known_humps(500, 0)),
        ("Known humps, scatter 0.005 g/cm3", known_humps(500, 0.005)),
    ):
        counts = tally(tests)
        total = counts.pop("tests")
        shares = ", ".join(f"{key} {n} ({100 * n / total:.1f} %)" for key, n in counts.items())
        print(f"{name}, {total}: {shares}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
