"""A procedure's limits on the room's temperature and humidity, and a run's deviations from them."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from uncertainty.documents.schema import Schema
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.units.measures import at_most, difference

GENERAL_TEMPERATURE = [15.0, 30.0]
GENERAL_HUMIDITY = [0.0, 80.0]
"""Labsite's own choice, for a procedure that states no such limit."""

TEMPERATURE, CHANGE, HUMIDITY, MISSING = "temperature", "temperature_change", "humidity", "conditions_missing"
"""The codes of the deviations."""


class ConditionLimits(Schema):
    """A limit that is stated needs its reading. A range is its lowest and its highest value."""

    temperature: list[Annotated[float, Field(gt=-273.15)]] | None = None
    """In °C."""
    temperature_change: float | None = Field(default=None, gt=0)
    """In K, between the start and the end."""
    humidity: list[Annotated[float, Field(ge=0, le=100)]] | None = None
    """In %."""

    @model_validator(mode="after")
    def _has_ranges(self) -> Self:
        for key, ends in (("temperature", self.temperature), ("humidity", self.humidity)):
            if ends is not None and (len(ends) != 2 or ends[0] >= ends[1]):
                raise DocumentError(say("Give two numbers: the lowest value, then the highest."), field=key)
        return self

    def deviations(self, start: float | None, end: float | None, humidity: float | None) -> list[Message]:
        """Return a sentence for each limit that these temperatures, in °C, and this humidity do not meet."""
        return [*self._of_temperature(start, end), *self._of_humidity(humidity)]

    def _of_temperature(self, start: float | None, end: float | None) -> Iterator[Message]:
        low, high = self.temperature or GENERAL_TEMPERATURE
        for temperature in dict.fromkeys([start, end]):
            if temperature is not None and not low <= temperature <= high:
                yield say(
                    "The temperature was {t} °C; the procedure asks for {low} °C to {high} °C.",
                    t=float(temperature),
                    low=low,
                    high=high,
                ).coded(TEMPERATURE)
        # No run is submitted without its temperature at the start.
        if self.temperature_change is None or start is None:
            return
        if end is None:
            yield say(
                "The temperature at the end was not recorded; the procedure allows a change of {limit} °C.",
                limit=self.temperature_change,
            ).coded(MISSING)
        elif not at_most(change := abs(difference(end, start)), self.temperature_change):
            yield say(
                "The temperature changed by {change} °C; the procedure allows {limit} °C.",
                change=change,
                limit=self.temperature_change,
            ).coded(CHANGE)

    def _of_humidity(self, humidity: float | None) -> Iterator[Message]:
        low, high = self.humidity or GENERAL_HUMIDITY
        if humidity is None and self.humidity:
            yield say(
                "The relative humidity was not recorded; the procedure asks for {low} % to {high} %.",
                low=low,
                high=high,
            ).coded(MISSING)
        elif humidity is not None and not low <= humidity <= high:
            yield say(
                "The relative humidity was {humidity} %; the procedure asks for {low} % to {high} %.",
                humidity=float(humidity),
                low=low,
                high=high,
            ).coded(HUMIDITY)
