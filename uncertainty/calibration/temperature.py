"""The temperature during a calibration, and the limits that methods put on it."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from pydantic import Field

from uncertainty.messages import Message, say
from uncertainty.units.measures import at_most, difference

Celsius = Annotated[float, Field(gt=-273.15)]
Temperatures = Celsius | Annotated[list[Celsius], Field(min_length=1, max_length=2)]
_LARGEST_CHANGE = 2.0


def as_list(temperature: float | list[float] | None) -> list[float]:
    """Return a document's temperature, which may be none, one or two, as a list."""
    if temperature is None:
        return []
    return temperature if isinstance(temperature, list) else [temperature]


def outside_room_temperature(temperatures: Sequence[float]) -> Iterator[Message]:
    """Yield a deviation for each temperature outside 18 °C to 28 °C."""
    for temperature in dict.fromkeys(temperatures):
        if not 18 <= temperature <= 28:
            yield say(
                "The temperature was {t} °C; the method asks for 18 °C to 28 °C.", t=float(temperature)
            ).coded("temperature")


def changing_temperature(temperatures: Sequence[float]) -> Iterator[Message]:
    """Yield a deviation if the temperature changed by more than 2 °C."""
    change = difference(max(temperatures), min(temperatures)) if temperatures else 0.0
    if not at_most(change, _LARGEST_CHANGE):
        message = say("The temperature changed by {change} °C; the method allows 2 °C.", change=change)
        yield message.coded("temperature_change")
