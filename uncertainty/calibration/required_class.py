"""The class that an instrument is required to meet: its setting, and the verdict that follows from it."""

from collections.abc import Iterable
from dataclasses import replace

from uncertainty.calibration.classes import worst_class
from uncertainty.calibration.settings import Setting
from uncertainty.messages import Message, numeral, say
from uncertainty.stated.printing import VERDICTS
from uncertainty.stated.tables import Summary

CLASS_NEEDED = "class_needed"
"""Its key among a run's settings and in its document."""

_RULE = say(
    "Classes are assigned by the standard’s own rule: simple acceptance of the errors, with no guard band."
)


def class_setting(classes: Iterable[str]) -> Setting:
    """Return the setting that asks for one of a standard's classes."""
    hint = say("For a verdict. It must be met at every step.")
    return Setting(say("Class needed"), hint, choices={name: numeral(name) for name in classes})


def meets_class(found: str | None, needed: str) -> bool:
    """Tell whether the class found is the needed one or a better one."""
    return worst_class([found, needed]) == needed


def with_needed_class(summary: Summary, found: str | None, needed: str, shares: Iterable[float]) -> Summary:
    """Return the summary with Pass or Fail in place of its class, which it then names beside the verdict.

    `found` holds over the summary's whole range. `shares` are the instrument's figures over the needed class's limits.
    """
    assert summary.verdict, "A classed procedure's summary names its class."
    words, is_met = summary.verdict.words, meets_class(found, needed)
    if is_met:
        outcome = say("{found}; the needed class {needed} is met", found=words, needed=numeral(needed))
    else:
        outcome = say("{found}; the needed class {needed} is not met", found=words, needed=numeral(needed))
    remark: Message = say("{outcome}. {rule}", outcome=outcome, rule=_RULE)
    if summary.remark:
        remark = say("{first} {second}", first=remark, second=summary.remark)
    verdict = VERDICTS["pass" if is_met else "fail"]
    return replace(summary, verdict=verdict, remark=remark, class_found=words, class_share=max(shares))
