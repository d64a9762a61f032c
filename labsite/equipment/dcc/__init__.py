"""Reading a Digital Calibration Certificate as a reference standard's certificate."""
