"""What release 1.1.0 got wrong on the certificates of force transducers."""

from uncertainty.calibration.corrections import Correction, Stage
from uncertainty.calibration.measures import at_most
from uncertainty.messages import say
from uncertainty.procedures.iso376.classes import LOWEST_SHARE


def _stopped_above_half(issued: Stage, now: Stage) -> bool:
    """There is no step at half of the largest force, or that step is too low to have a class."""
    forces = [step["nominal"] for step in issued["result"]["steps"]]
    if not at_most(LOWEST_SHARE * (issued["document"].get("capacity") or forces[-1]), forces[-1] / 2):
        return True
    return not any(at_most(force, forces[-1] / 2) and at_most(forces[-1] / 2, force) for force in forces)


CORRECTIONS = (
    Correction(
        "transducer_class_from_half",
        "1.1.0",
        say("A class was granted that does not hold down to a step at or below half of the largest force."),
        ("result.steps.*.classes.*", "result.steps.*.decided_by.*", "result.ranges.*"),
        _stopped_above_half,
    ),
)
