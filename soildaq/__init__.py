"""soildaq for notebooks and scripts. Everything returned is plain data, keyed as in the JSON.

Only the names in `__all__` are public.
"""

from soildaq._own_names import own_names as _own_names

with _own_names():
    from daq import __version__
    from soildaq._analyses import calculate, classify, compressibility, consolidation, increment
    from soildaq._lab import Lab
    from soildaq._plain import Error
    from soildaq._tables import read_table

__all__ = [
    "Error",
    "Lab",
    "__version__",
    "calculate",
    "classify",
    "compressibility",
    "consolidation",
    "increment",
    "read_table",
]
