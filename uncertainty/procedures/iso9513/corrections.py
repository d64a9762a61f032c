"""What release 1.1.0 got wrong on the certificates of extensometers."""

from uncertainty.calibration.corrections import added_deviation
from uncertainty.messages import say

CORRECTIONS = (
    added_deviation(
        "extensometer_deviations",
        "1.1.0",
        say(
            "The temperature changed too much, or a tenfold stretch had too few steps, and no deviation was stated."
        ),
        "temperature_change",
        "steps_in_decade",
    ),
)
