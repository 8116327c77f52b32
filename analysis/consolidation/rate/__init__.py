"""The time-settlement curve of one increment: cleaning, c_v, and progress while it runs."""

from analysis.consolidation.rate.results import (
    Compression,
    Curve,
    CurveFit,
    Drainage,
    LeftOut,
    Line,
    LogTime,
    Point,
    Progress,
    Quality,
    RateResult,
    Record,
    RootTime,
)

# Landing next, with these signatures:
# analyse_increment(elapsed_min, dial_mm, *, height_start_mm, compression=None, choices=Choices(),
#     doubts=(), previous_dial_mm=None, drainage="double", fit=True) -> RateResult
# clean_record(elapsed_min, dial_mm, *, compression=None, excluded_min=(),
#     previous_dial_mm=None) -> Record
# estimate_progress(elapsed_min, dial_mm) -> Progress
# The first two raise DataError only when there is no usable reading or the height is impossible.

__all__ = [
    "Compression",
    "Curve",
    "CurveFit",
    "Drainage",
    "LeftOut",
    "Line",
    "LogTime",
    "Point",
    "Progress",
    "Quality",
    "RateResult",
    "Record",
    "RootTime",
]
