"""The corrections that concern every procedure."""

from decimal import Decimal

from uncertainty.figures.rounding import round_significant
from uncertainty.messages import say
from uncertainty.units import is_lab_spelling, is_reread, is_unlisted
from uncertainty.units.in_documents import units_in
from uncertainty.upgrades.correction import (
    STATED_KEYS,
    Correction,
    StageData,
    figure_at,
    last_place,
    lines_of,
    moved_by_uncertainty,
    states_itself,
)


def _is_above_95_percent(issued: StageData, now: StageData) -> bool:
    return any(line["raised_to_cmc"] and line["coverage_probability"] > 0.9546 for line in lines_of(now))


def _was_too_narrow(path: str, issued: StageData, now: StageData) -> bool:
    """The line had the fixed k times its standard uncertainty, where it now has t."""
    old, new = figure_at(path, issued), figure_at(path, now)
    if not old or not new:
        return False
    # A declared range has the U of one of its steps, and the least probability of all.
    lines = now["certified"]["lines"] if path.startswith("certified.declared.") else [new]
    if not any(line["is_widened"] for line in lines):
        return False
    least = 0.0 if new["raised_to_cmc"] else (old["coverage_factor"] or 0.0) * new["standard_uncertainty"]
    return bool(old["expanded_uncertainty"] >= least * (1 - 1e-9)) and states_itself(old)


def _lost_by_rounding(path: str, issued: StageData, now: StageData) -> bool:
    """Only with one digit can the nearest be over 5 % smaller."""
    if (issued["document"].get("rounding") or {}).get("digits") != 1:
        return False
    # A level is printed to the place of its own U.
    if path.endswith(".level_text"):
        return True
    old = figure_at(path, issued)
    if not old or not states_itself(old):
        return False
    return bool(float(round_significant(old["expanded_uncertainty"], 1)) < 0.95 * old["expanded_uncertainty"])


def _gains_a_digit(path: str, issued: StageData, now: StageData) -> bool:
    """The stated value is the old one to more places, beside the same U."""
    was, stated = (figure_at(path, stage).get("rounded") for stage in (issued, now))
    if not was or not stated or was["expanded_uncertainty"] != stated["expanded_uncertainty"]:
        return False
    old, new = Decimal(was["value"]), Decimal(stated["value"])
    return len(str(new)) > len(str(old)) and 2 * abs(new - old) <= last_place(old)


def _is_undecided(issued: StageData, now: StageData) -> bool:
    return any((line["conformity"] or {}).get("verdict") == "undecided" for line in lines_of(now))


def _has_lab_spelling(issued: StageData, now: StageData) -> bool:
    return any(is_lab_spelling(unit) for _field, unit in units_in(issued["document"]))


def _has_pints_symbol(issued: StageData, now: StageData) -> bool:
    return any(is_reread(unit) or is_unlisted(unit) for _field, unit in units_in(issued["document"]))


def _took_its_unit_from_a_symbol(issued: StageData, now: StageData) -> bool:
    """An output that names no unit gets the SI unit of its inputs, and so moves when they are read otherwise."""
    document = issued["document"]
    lacks_a_unit = any("unit" not in (output or {}) for output in (document.get("outputs") or {}).values())
    return lacks_a_unit and any(is_reread(unit) for _field, unit in units_in(document))


CORRECTIONS = (
    Correction(
        "unit_spelling",
        "1.0.0",
        say("A unit was read otherwise than labs mean it, and the XML has it that way."),
        applies=_has_lab_spelling,
        refusals=("unknown_unit", "incompatible_units", "dimensions", "reference"),
    ),
    Correction(
        "unit_symbol",
        "1.1.0",
        say(
            "A unit’s symbol was read as the Pint library has it, which may not be what was meant. Check the XML’s units."
        ),
        applies=_has_pints_symbol,
        refusals=("unknown_unit", "incompatible_units", "dimensions", "reference"),
    ),
    Correction(
        "unit_of_result",
        "1.1.0",
        say("A result without a unit of its own was stated in the SI unit of a misread symbol."),
        ("result.points.*", "result.notices*", "result.warnings*", "certified.*"),
        _took_its_unit_from_a_symbol,
    ),
    Correction(
        "rpm_without_an_angle",
        "1.0.0",
        say("A result in rpm came from a model without an angle, and may be 2π times too small."),
        applies=lambda issued, now: not now,
        refusals=("turns",),
    ),
    Correction(
        "cmc_at_higher_probability",
        "1.0.0",
        say("A CMC holds at 95 %, and is scaled up before it is compared with a U at a higher probability."),
        ("certified.lines.*",),
        _is_above_95_percent,
    ),
    Correction(
        "pass_with_large_uncertainty",
        "1.0.0",
        say("No pass is stated where the uncertainty is larger than the tolerance."),
        ("certified.*.conformity.verdict",),
        _is_undecided,
    ),
    Correction(
        "deciding_digit",
        "1.0.0",
        say("A value is stated with the digit that decides whether it meets a limit."),
        ("certified.*.rounded.value", "certified.*.statement"),
        where=_gains_a_digit,
    ),
    Correction(
        "fixed_k",
        "1.1.0",
        say(
            "With fewer than 20 effective degrees of freedom, a fixed k covers too little. Student’s t takes its place."
        ),
        moved_by_uncertainty("certified.*"),
        where=_was_too_narrow,
    ),
    Correction(
        "rounded_down",
        "1.1.0",
        say("Rounding took over 5 % from U, which is now rounded up."),
        tuple(
            f"{figure}.{key}"
            for figure in ("certified.*", "result.points.*")
            for key in (*STATED_KEYS, "raised_to_cmc", "level_text")
        ),
        where=_lost_by_rounding,
    ),
)


UNNAMED_IN_SCOPE = Correction(
    "unnamed_in_scope",
    "1.1.0",
    say("A result was accredited through a line of the scope for other instruments, or for later days."),
)
"""It rests on the lab's records and not on a stage, so `verify` looks for it apart."""

DRIFT_FROM_HISTORY = Correction(
    "drift_from_history",
    "1.1.0",
    say("Only a reference's last change counted as its drift, although its earlier certificates show more."),
)
"""It too rests on the lab's records."""
