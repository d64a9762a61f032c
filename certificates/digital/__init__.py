"""A certificate for machines: the PTB's XML and the JSON of IEA Wind Task 43."""
