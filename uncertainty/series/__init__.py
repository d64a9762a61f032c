"""The statistics of the `repeatability` and `frequency` procedures."""
