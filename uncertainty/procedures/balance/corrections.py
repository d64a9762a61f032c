"""What release 1.1.0 got wrong on the certificates of balances."""

from uncertainty.calibration.corrections import added_deviation
from uncertainty.messages import say

CORRECTIONS = (
    added_deviation(
        "balance_part_of_range",
        "1.1.0",
        say("The largest load was below 80 % of Max, and no deviation was stated."),
        "part_of_range",
    ),
    added_deviation(
        "balance_test_load",
        "1.1.0",
        say(
            "The repeatability or the eccentricity came from a load too small to show it, so U may be too small."
        ),
        "test_load_too_small",
    ),
)
