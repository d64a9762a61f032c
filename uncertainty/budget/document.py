"""Reading a budget document: the rules that span several keys, and the order of its names."""

from collections.abc import Mapping
from typing import Any

from uncertainty import limits
from uncertainty.budget.schema import BudgetDocument, Limits
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.model.names import names_in, with_suggestion
from uncertainty.model.syntax import NAME, Equation, parse_equations, quoted
from uncertainty.units import check_unit
from uncertainty.units.measures import same_kind


def read_document(data: Mapping[str, Any]) -> tuple[BudgetDocument, list[Equation]]:
    """Names are put in the order in which the equations have them, since a mapping's order may be lost."""
    document = parse(BudgetDocument, data)
    equations = parse_equations(document.equations)
    places = {name: place for place, name in enumerate(names_in(equations))}
    ordered = {}
    for section in ("inputs", "unknowns", "outputs"):
        entries = getattr(document, section)
        names = sorted(entries, key=lambda name: (places.get(name, len(places)), name))
        ordered[section] = {name: entries[name] for name in names}
        for name in names:
            unit = entries[name].unit if document.check_units else ""
            _check_entry(f"{section}.{quoted(name)}", name, unit)
    document = document.model_copy(update=ordered)
    _check_settings(document)
    _check_names(document)
    _check_criteria(document)
    _check_rule(document)
    _check_fit(document)
    return document, equations


def refusal(field: str, fault: Message, code: str = "invalid") -> DocumentError:
    """Return a DocumentError whose message begins with the field at fault."""
    return DocumentError(say("{field}: {fault}", field=quoted(field), fault=fault), field=field, code=code)


def check_input(name: str, document: BudgetDocument, field: str) -> None:
    """Refuse a name that is not an input, and suggest one that is close."""
    if name not in document.inputs:
        fault = say("{name} is not an input.", name=quoted(name))
        raise refusal(field, with_suggestion(fault, name, document.inputs))


def _check_entry(field: str, name: str, unit: str) -> None:
    if name == "pi":
        raise refusal(field, say("pi is the constant 3.14159… Choose another name."))
    if len(name) > limits.MAX_NAME_LENGTH or not NAME.fullmatch(name):
        fault = say(
            "A name starts with a letter, and has at most {limit} letters, digits and underscores.",
            limit=limits.MAX_NAME_LENGTH,
        )
        raise refusal(field, fault)
    try:
        check_unit(unit)
    except DocumentError as error:
        raise refusal(f"{field}.unit", error.message, error.code) from None


def _check_names(document: BudgetDocument) -> None:
    for name in document.unknowns:
        if name in document.inputs:
            raise refusal(f"unknowns.{name}", say("{name} is also an input. Remove one.", name=name))
    if not document.outputs:
        raise refusal("outputs", say("Nothing is reported. Name at least one output."))
    known = [*document.outputs, *document.inputs]
    for axis, name in {"x": document.fit.x, "y": document.fit.y}.items() if document.fit else ():
        if name not in known:
            fault = say("{name} is neither an input nor an output.", name=quoted(name))
            raise refusal(f"fit.{axis}", with_suggestion(fault, name, known))


def _check_criteria(document: BudgetDocument) -> None:
    taken = set(document.outputs)
    for index, criterion in enumerate(document.criteria):
        field = f"criteria.{index}"
        _check_entry(f"{field}.name", criterion.name, "")
        if criterion.name in taken:
            fault = say(
                "An output or another criterion is named {name}. Choose another name.", name=criterion.name
            )
            raise refusal(f"{field}.name", fault)
        taken.add(criterion.name)
        for name in criterion.outputs:
            if name not in document.outputs:
                fault = say("{name} is not an output.", name=quoted(name))
                raise refusal(f"{field}.of", with_suggestion(fault, name, document.outputs))
        if criterion.limits:
            _check_limits(f"{field}.limits", criterion.limits, criterion.outputs[0], document)


def _check_rule(document: BudgetDocument) -> None:
    rule = document.decision_rule
    limited = {name: output.limits for name, output in document.outputs.items() if output.limits}
    one_sided = [name for name, given in limited.items() if (given.lower is None) != (given.upper is None)]
    if one_sided and rule.kind == "rss":
        fault = say(
            "The root-sum-square rule needs two limits, and {name} has one. Add the other, or choose another rule.",
            name=one_sided[0],
        )
        raise refusal("decision_rule.kind", fault)
    if one_sided and len(one_sided) == len(limited) and rule.in_tolerance_probability:
        fault = say(
            "The risks need two limits, and {name} has one. Add the other, or leave this out.",
            name=one_sided[0],
        )
        raise refusal("decision_rule.in_tolerance_probability", fault)


def _check_fit(document: BudgetDocument) -> None:
    if (fit := document.fit) is None:
        return
    if fit.weights == "xy" and fit.degree > 1:
        fault = say("Weights in x and y need a straight line. Set the degree to 1, or weight by y alone.")
        raise refusal("fit.weights", fault)
    if fit.weights != "none" and document.calibration and document.calibration.layout == "cup_anemometer":
        raise refusal(
            "fit.weights", say("A cup anemometer's line is unweighted, by its standard. Remove the weights.")
        )
    for index, wanted in enumerate(fit.at):
        if (wanted.x is None) == (wanted.y is None):
            raise refusal(f"fit.at.{index}", say("Give either x or y. The curve gives the other."))
        if wanted.n and fit.weights != "none":
            fault = say("A weighted fit does not know the scatter of new readings. Give their u instead.")
            raise refusal(f"fit.at.{index}.n", fault)


def _check_limits(field: str, given: Limits, name: str, document: BudgetDocument) -> None:
    """The limits are in the unit of the output `name`."""
    _check_percent(f"{field}.of", given, name, document)
    if given.lower is None and given.upper is None and given.percent is None:
        raise refusal(field, say("Give a lower limit, an upper limit or both."))
    if given.lower is not None and given.upper is not None and given.lower > given.upper:
        raise refusal(field, say("The lower limit is above the upper. Swap them."))


def _check_percent(field: str, given: Limits, name: str, document: BudgetDocument) -> None:
    if given.percent is None and not given.of:
        return
    base = document.outputs.get(given.of) or document.inputs.get(given.of)
    if given.percent is None or base is None:
        fault = say("Give the percentage together with the input or output that it is taken of.")
        raise refusal(field, fault)
    if document.check_units and not same_kind(base.unit, document.outputs[name].unit):
        fault = say(
            "{name} sets the limits of {certified}, so give the two units of the same kind.",
            name=given.of,
            certified=name,
        )
        raise refusal(field, fault)


def _check_settings(document: BudgetDocument) -> None:
    if document.coverage.k is not None and document.coverage.probability is not None:
        raise refusal("coverage", say("Give either probability or k, not both."))
    for name, output in document.outputs.items():
        if output.limits is not None:
            _check_limits(f"outputs.{name}.limits", output.limits, name, document)
    if document.decision_rule.kind == "non_binary" and document.decision_rule.guard_band < 0:
        raise refusal("decision_rule.guard_band", say("A non-binary rule needs a guard band of 0 or more."))
    if sum(len(given.components) for given in document.inputs.values()) > limits.MAX_TOTAL_COMPONENTS:
        fault = say("The limit is {limit} components in all.", limit=limits.MAX_TOTAL_COMPONENTS)
        raise refusal("inputs", fault, "limit")
    trials = document.monte_carlo.trials if document.monte_carlo else None
    if isinstance(trials, int) and not limits.MIN_TRIALS <= trials <= limits.MAX_TRIALS:
        fault = say(
            "The number of trials must be from {least} up to the limit of {most}.",
            least=limits.MIN_TRIALS,
            most=limits.MAX_TRIALS,
        )
        raise refusal("monte_carlo.trials", fault, "limit")
