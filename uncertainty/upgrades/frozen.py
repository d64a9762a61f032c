"""What earlier releases froze into their certificates, in the form that today's code reads."""

from collections.abc import Sequence
from typing import Any

from uncertainty.calibration.scope import (
    english_name,
    field_key,
)
from uncertainty.calibration.types import ScopeLineData

# Up to release 1.1.0 these warnings about a testing machine had no code.
_CODES_BY_SENTENCE = {
    "The forces are negative, but the direction is tension. Check the direction.": "negative_tension",
    "The step {force} {unit} is above the capacity. Check the capacity and its unit.": "above_capacity",
    "Row {row}, column {column}: the indication is far from the nominal force. Check both.": "far_from_nominal",
}


def upgraded_stage(stage: dict[str, Any]) -> dict[str, Any]:
    """Return a frozen stage's JSON as today's release would have written it. No figure changes.

    Its document stays as it is, because the PDF has a sealed copy and its digest finds its simulation.
    """
    procedure = stage["result"]["procedure"]
    if procedure == "budget" and _lacks_rule(stage["document"]):
        return {**stage, "certified": _with_interval_rule(stage["certified"])}
    if procedure == "iso7500":
        notices = [_with_code(notice) for notice in stage["result"].get("notices", [])]
        return {**stage, "result": {**stage["result"], "notices": notices}}
    return stage


def upgraded_document(document: dict[str, Any]) -> dict[str, Any]:
    """Return a frozen document as today's release would have composed it, to compare it with a new one."""
    if not _lacks_rule(document):
        return document
    return {**document, "calibration": {**document["calibration"], "statement": "interval"}}


def _lacks_rule(document: dict[str, Any]) -> bool:
    """Release 1.0.0 had one rule for the stated uncertainty, `interval`, and did not name it."""
    plan = document.get("calibration")
    return plan is not None and not plan.get("statement")


def _with_interval_rule(certified: dict[str, Any]) -> dict[str, Any]:
    return {
        **certified,
        "lines": [{**line, "rule": "interval"} for line in certified["lines"]],
        "further": [_with_interval_rule(each) for each in certified.get("further", [])],
    }


def _with_code(notice: dict[str, Any]) -> dict[str, Any]:
    # In a calibration of several parts, the warning stands inside a sentence that names its part.
    warning = notice.get("values", {}).get("fault", notice)
    code = _CODES_BY_SENTENCE.get(warning["template"])
    return {**notice, "code": code} if code else notice


def lines_by_name(quantity: str, scope: Sequence[ScopeLineData]) -> list[ScopeLineData]:
    """Return the lines that a certificate up to release 1.1.0 was issued under, of the scope that it holds.

    `length: calipers` had lines of its own, or else those of `length`.
    """
    own, general = (
        [line for line in scope if _key(line.quantity) == key]
        for key in (_key(quantity), field_key(quantity))
    )
    return own or general


def _key(quantity: str) -> str:
    return ":".join(map(english_name, quantity.split(":")))
