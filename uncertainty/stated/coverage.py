"""How a certificate's uncertainties were found, said once."""

from collections.abc import Sequence

from uncertainty.calibration.certifying import LEAST_USUAL_COVERAGE, USUAL_COVERAGE
from uncertainty.calibration.types import CertifiedLine
from uncertainty.messages import Message, numeral, say
from uncertainty.stated import digits


def coverage_notes(lines: Sequence[CertifiedLine]) -> list[Message]:
    """Return the sentences that say how these lines' uncertainties were found, and what they cover."""
    plus_minus = [line for line in lines if not line.is_interval]
    notes = [_expansion(plus_minus), _probability(lines)] if plus_minus else [_probability(lines)]
    if any(line.is_widened for line in plus_minus):
        notes.append(
            say(
                "With fewer than 20 effective degrees of freedom, the method's fixed k would cover too little, "
                "so k is Student’s t for the same probability. Where a table gives no k, it is 2."
            )
        )
    widened = [line for line in plus_minus if line.method == "monte_carlo"]
    if any(line.rule == "monte_carlo" for line in widened):
        notes.append(say("U and k come from a Monte Carlo simulation of the model (JCGM 101)."))
    if any(line.rule == "checked" for line in widened):
        notes.append(
            say(
                "A Monte Carlo simulation of the model (JCGM 101) checked U. Where it gave a U over 5 % larger, "
                "that one is stated."
            )
        )
    elif any(line.rule == "checked" or line.method == "gum_validated" for line in plus_minus):
        notes.append(say("A Monte Carlo simulation of the model (JCGM 101) checked U."))
    if any(line.stated_interval for line in lines):
        notes.append(
            say("Where the distribution is lopsided, the ends of its coverage interval are given too.")
        )
    if len(plus_minus) < len(lines):
        notes.append(
            say(
                "A result with a lower and an upper end is the probabilistically symmetric coverage interval "
                "from a Monte Carlo simulation (JCGM 101), which did not validate the GUM result there."
            )
        )
    return notes


def _expansion(lines: Sequence[CertifiedLine]) -> Message:
    factors = {digits.factor(line.coverage_factor or 0) for line in lines}
    if len(factors) > 1 or not lines[0].coverage_factor:
        return say(
            "The expanded uncertainty U is the standard uncertainty, evaluated by the GUM (JCGM 100) and "
            "EA-4/02, times the coverage factor k that is given with each result."
        )
    return say(
        "The expanded uncertainty U is the standard uncertainty, evaluated by the GUM (JCGM 100) and "
        "EA-4/02, times the coverage factor k = {k}.",
        k=numeral(factors.pop().removesuffix(".00")),
    )


def _probability(lines: Sequence[CertifiedLine]) -> Message:
    if any(line.real_probability for line in lines) and all(
        line.coverage_probability == USUAL_COVERAGE for line in lines
    ):
        return say(
            "The coverage probability is about 95 %: it is 95.45 % for a normal distribution, "
            "and no less than 94 % for any result."
        )
    covered = [line.real_probability or line.coverage_probability for line in lines]
    low, high = min(covered), max(covered)
    if digits.about(low) != digits.about(high):
        if low < LEAST_USUAL_COVERAGE:
            return say(
                "Few readings make the coverage probability p low for some results. "
                "Where p is not given, it is about 95 %."
            )
        return say(
            "The coverage probability p is from {low} % to {high} %.",
            low=numeral(digits.about(low)),
            high=numeral(digits.about(high)),
        )
    return say("The coverage probability is about {p} %.", p=numeral(digits.about(low)))
