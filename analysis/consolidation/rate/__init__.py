"""The time-settlement curve of one increment: cleaning, c_v, and progress while it runs."""

from analysis.consolidation.rate.cleaning import clean_record
from analysis.consolidation.rate.increment import analyse_increment
from analysis.consolidation.rate.progress import estimate_progress
from analysis.consolidation.rate.results import RateResult, Record

__all__ = [
    "RateResult",
    "Record",
    "analyse_increment",
    "clean_record",
    "estimate_progress",
]
