"""Factors between the standards' units and SI."""

KPA_PER_KGF_CM2 = 98.0665
MM_PER_INCH = 25.4
MINUTES_PER_YEAR = 365.25 * 24 * 60
MM2_PER_MIN_IN_M2_PER_YEAR = 1e6 / MINUTES_PER_YEAR
