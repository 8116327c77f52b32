"""When instruments and frames were calibrated, and guiding the next calibration."""
