"""Time, the journal, the scheduler, health and calibration. Knows no kind of test."""
