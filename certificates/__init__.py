"""Review, issue and proof of calibration certificates."""
