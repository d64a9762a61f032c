"""An accuracy class, as a table's cell and as a verdict."""

from uncertainty.messages import Message, numeral, say
from uncertainty.stated.charts import Rules
from uncertainty.stated.tables import Verdict


def class_cell(name: str | None) -> Message:
    """Return a class's name for a table, or "no class"."""
    return numeral(name) if name else say("no class")


def class_verdict(name: str | None) -> Verdict:
    """Return the verdict that names a class, or says that none is met."""
    if name is None:
        return Verdict(say("Meets no class"), "bad")
    return Verdict(say("Class {name}", name=numeral(name)), "plain")


def class_limits_rule(name: str, limit: float) -> Rules:
    """Return the two lines of a class's ± limit for a chart."""
    return Rules((-limit, limit), say("Limits of class {name}", name=numeral(name)))
