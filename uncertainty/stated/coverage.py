"""How a certificate's uncertainties were found, said once."""

from collections.abc import Sequence

from uncertainty.calibration.certifying import LEAST_USUAL_COVERAGE
from uncertainty.calibration.types import CertifiedLine
from uncertainty.messages import Message, numeral, say
from uncertainty.stated import digits

# What k = 2 covers from 20 degrees of freedom up. More digits would claim more than is known.
_ABOUT_95 = (0.94, 0.955)


def coverage_notes(lines: Sequence[CertifiedLine]) -> list[Message]:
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
    low, high = (end(line.coverage_probability for line in lines) for end in (min, max))
    if _ABOUT_95[0] <= low and high <= _ABOUT_95[1]:
        return say("The coverage probability is about {p} %.", p=numeral("95"))
    if digits.percent(low) != digits.percent(high):
        if low < LEAST_USUAL_COVERAGE:
            return say(
                "Few readings make the coverage probability p low for some results. "
                "Where p is not given, it is about 95 %."
            )
        return say(
            "The coverage probability p is from {low} % to {high} %.",
            low=numeral(digits.percent(low)),
            high=numeral(digits.percent(high)),
        )
    return say("The coverage probability is about {p} %.", p=numeral(digits.percent(low)))
