"""What calibrations of force share: its units, and the direction in which a reference is loaded."""

from collections.abc import Iterator

from uncertainty.calibration.types import ReferenceData
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, shorten
from uncertainty.units import check_unit, compatible

DIRECTIONS = {"tension": say("Tension"), "compression": say("Compression")}

# Known without loading Pint, which takes longer than the whole calculation.
NEWTONS = {"mN": 1e-3, "N": 1.0, "daN": 10.0, "kN": 1e3, "MN": 1e6, "kgf": 9.80665, "lbf": 4.4482216152605}


def check_force_unit(unit: str, *, field: str = "", code: str = "incompatible_units") -> None:
    """Refuse a unit that is not of force."""
    if unit not in NEWTONS:
        check_unit(unit, field=field)
        if not compatible(unit, "N"):
            message = say("“{unit}” is not a unit of force. Use one such as N or kN.", unit=shorten(unit))
            raise DocumentError(message, field=field, code=code)


def range_sign(reference: ReferenceData, direction: str | None) -> int:
    """Return −1 if the reference's range for this direction is recorded as negative, and otherwise 1."""
    low, high = reference.range_low, reference.range_high
    if high is not None and high <= 0:
        return -1
    if low is None or low >= 0:
        return 1
    return -1 if direction == "compression" or (high is None and direction != "tension") else 1


def wrong_direction(reference: ReferenceData, direction: str) -> Iterator[Message]:
    """Yield an obstacle if the reference's certificate does not hold for the run's direction."""
    if reference.direction and not direction:
        yield say(
            "The certificate of {name} holds for one direction, and the run has none. Choose its direction.",
            name=reference.name,
        ).coded("direction_missing")
    elif reference.direction not in ("", direction):
        yield say(
            "The run's direction is “{wanted}”, but the certificate of {name} is for “{found}”. "
            "Enter its other certificate, or choose another reference.",
            name=reference.name,
            wanted=DIRECTIONS[direction],
            found=DIRECTIONS[reference.direction],
        ).coded("wrong_direction")


def wrong_sign(reference: ReferenceData, direction: str | None) -> list[Message]:
    """Return an obstacle if a run in tension has a reference whose range is negative."""
    if direction == "tension" and (
        range_sign(reference, direction) < 0 or any(point.at < 0 for point in reference.points)
    ):
        message = say(
            "The range of {name} is negative, which means compression, but the run is in tension. "
            "Choose another reference, or correct the direction.",
            name=reference.name,
        )
        return [message.coded("wrong_sign")]
    return []
