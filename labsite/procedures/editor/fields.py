"""Each of the editor's fields, declared once: its words, its kind, and its key in the document.

The form, the reading and the opening of a document, the place of a fault and the list of changes all follow
from this. To add a plain field, add it to its group here and show it in a template.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from django.utils.translation import gettext_lazy as _

from labsite.equipment.models import Direction

Kind = Literal[
    "text", "unit", "paragraph", "lines", "number", "whole", "percentage", "numbers", "check", "opposite", "select", "name"
]  # fmt: skip
"""`lines` is a list of texts. `opposite` is ticked where its key is false. `name` chooses a quantity, and holds
the quantity's id, so that it survives a renaming."""

_WIDGETS = {
    "paragraph": "lines",
    "lines": "lines",
    "check": "check",
    "opposite": "check",
    "select": "select",
    "name": "name",
}


@dataclass(frozen=True)
class Field:
    label: Any
    kind: Kind = "number"
    key: str = ""
    """Its path within its group's table of the document. Without one, the code for that table reads and opens it."""
    choices: Mapping[str, Any] = field(default_factory=dict)
    shows_default: bool = False
    """A stored document's value is shown even where it is the default."""

    @property
    def widget(self) -> str:
        return _WIDGETS.get(self.kind, "text")


Fields = Mapping[str, Field]

KINDS = {
    "expanded": _("A certificate gives U and k"),
    "interval": _("U with a coverage probability"),
    "half_width": _("Limits of ±a"),
    "readings": _("Repeated readings"),
    "resolution": _("Display resolution"),
    "standard": _("A standard uncertainty"),
    "s": _("A known standard deviation"),
    "series": _("Several series of readings"),
    "bias_limit": _("A bias limit"),
}
AMOUNTS = {
    "expanded": _("Expanded U"),
    "interval": _("Expanded U"),
    "half_width": _("Half-width a"),
    "resolution": _("Smallest step"),
    "standard": _("Standard u"),
    "s": _("Deviation s"),
    "bias_limit": _("Bias limit B"),
}
"""The kinds that one number states, with that number's label."""
DISTRIBUTIONS = {
    "normal": _("Normal"),
    "rectangular": _("Rectangular"),
    "triangular": _("Triangular"),
    "trapezoidal": _("Trapezoidal"),
    "arcsine": _("U-shaped"),
}
BETWEEN = {"on": True, "never": False}
"""The key `between` for each choice. Without one, the series decide."""
SOURCES = {
    "": _("Fixed in this budget"),
    "read": _("Read at every point"),
    "once": _("Read once for the run"),
    "reference": _("From a reference's certificate"),
    "members_of_reference": _("From the members of a set, named at every point"),
    "read_on_reference": _("Read on a reference at every point"),
    "read_signal_of_reference": _("Read as a reference's signal at every point"),
    "once_on_reference": _("Read on a reference once"),
}
STATEMENTS = {
    "": _("As usual: ± U, checked by Monte Carlo"),
    "checked": _("± U by the GUM, widened where Monte Carlo asks for it"),
    "monte_carlo": _("± U and k from Monte Carlo"),
    "gum": _("± U by the GUM alone"),
    "interval": _("An interval wherever JCGM 101 does not validate ± U"),
}

TEXTS: Fields = {
    "title": Field(_("Title"), "text", "title"),
    "notes": Field(_("Notes"), "paragraph", "notes"),
    "equations": Field(_("Equations, one a line"), "lines", "equations"),
}
SETTINGS: Fields = {
    "coverage_probability": Field(_("Coverage probability (%)"), "percentage", "coverage.probability"),
    "coverage_k": Field(_("Or a fixed factor k"), "number", "coverage.k"),
    "digits": Field(_("Significant digits of U"), "whole", "rounding.digits"),
    "rounding": Field(_("Round U"), "select", "rounding.mode", {"": _("To the nearest"), "up": _("Upwards")}),
    "rule": Field(
        _("Decision rule"),
        "select",
        "decision_rule.kind",
        {
            "": _("Simple acceptance"),
            "binary": _("Pass or fail, with a guard band"),
            "non_binary": _("Also conditional verdicts, with a guard band"),
            "rss": _("Pass or fail, within √(T² − U²)"),
        },
    ),
    "guard_band": Field(_("Guard band, times U"), "number", "decision_rule.guard_band"),
    "least_tur": Field(_("No pass where tolerance ÷ U is below"), "number", "decision_rule.least_tur"),
    "in_tolerance": Field(
        _("For the risks: items in tolerance (%)"), "percentage", "decision_rule.in_tolerance_probability"
    ),
    "labels_only": Field(
        _("Units are only labels: an empirical formula, not checked or converted"), "opposite", "check_units"
    ),
    "table": Field(_("Table of points"), "paragraph"),
    "mark": Field(_("How to read its numbers"), "select"),
    "new_name": Field(_("Name"), "text"),
    "is_procedure": Field(_("Use this budget for calibrations and their certificates"), "check"),
}
SIMULATION: Fields = {
    "adaptive": Field(_("As many trials as the tolerance needs"), "check"),
    "trials": Field(_("Trials"), "whole"),
    "seed": Field(_("Seed"), "whole", "seed"),
    "tolerance_digits": Field(_("Digits of u to validate"), "whole", "digits"),
    "sampler": Field(_("Sampler"), "select", "sampler", {"": _("Random"), "sobol": _("Sobol")}),
}
UNKNOWN: Fields = {
    "guess": Field(_("First guess"), "number", "guess", shows_default=True),
    "unit": Field(_("Unit"), "unit", "unit"),
}
INPUT: Fields = {
    "description": Field(_("What it is"), "text", "description"),
    "value": Field(_("Value"), "number", "value"),
    "unit": UNKNOWN["unit"],
    "pooled": Field(_("An earlier study covers the scatter of its column"), "check", "pooled"),
    "treated_as": Field(
        _("Treat it as"),
        "select",
        choices={
            "": _("Whatever the equations make it"),
            "unknown": _("An unknown to solve for"),
            "input": _("An input"),
        },
    ),
}
LIMITS: Fields = {
    "lower": Field(_("Lower limit"), "number", "limits.lower"),
    "upper": Field(_("Upper limit"), "number", "limits.upper"),
    "limit_percent": Field(_("Plus this many %"), "number", "limits.percent"),
    "limit_of": Field(_("of"), "name", "limits.of"),
}
OUTPUT: Fields = {
    "reported": Field(_("Report it"), "check"),
    "result_unit": Field(_("Unit of the result"), "unit", "unit"),
    "result_description": Field(_("What the result is"), "text", "description"),
    **LIMITS,
    "target": Field(_("Target for U"), "number", "target"),
}
CRITERION: Fields = {
    "criterion_name": Field(_("Name"), "text", "name"),
    "criterion_label": Field(_("As the certificate calls it"), "text", "label"),
    "measure": Field(
        _("It judges"),
        "select",
        "measure",
        {"each": _("Each value"), "range": _("Their range"), "s": _("Their standard deviation")},
    ),
    "over": Field(
        _("The values are"),
        "select",
        "over",
        {"": _("The readings at each point"), "all": _("The means of all points")},
    ),
    "judges": Field(_("Results judged"), "text"),
    **LIMITS,
}
COMPONENT: Fields = {
    "kind": Field(_("What you know"), "select", choices=KINDS),
    "label": Field(_("Source"), "text", "label"),
    "amount": Field(_("Amount")),
    "series": Field(_("Series, one a line"), "paragraph"),
    "unit": UNKNOWN["unit"],
    "relative": Field(_("of the value"), "check", "relative"),
    "study": Field(_("Number of the study"), "whole", "study"),
    "dof": Field(_("Degrees of freedom"), "number", "dof"),
    "type": Field(_("Type of evaluation"), "select", "type", {"": _("As usual"), "A": "A", "B": "B"}),
    "reference": Field(_("Reference standard"), "text", "reference"),
    "specification": Field(_("It is that reference's specification"), "check", "specification"),
    "per_point": Field(_("A factor for each point"), "numbers", "per_point"),
    "stand_in": Field(_("Replaced by the reference's own figures"), "check"),
}
OF_SOME_COMPONENTS: Fields = {
    "k": Field(_("Factor k"), "number", "k"),
    "probability": Field(_("Probability (%)"), "percentage", "probability"),
    "distribution": Field(_("Distribution"), "select", "distribution", DISTRIBUTIONS),
    "beta": Field(_("Top ÷ base"), "number", "beta"),
    "n": Field(_("Readings averaged"), "whole", "n"),
    "readings": Field(_("Readings"), "paragraph", "readings"),
    "between": Field(
        _("Scatter between the series"),
        "select",
        "between",
        {"": _("Counts where they disagree"), "on": _("Always counts"), "never": _("Never counts")},
    ),
    "from_item": Field(_("A run takes the item's own"), "check", "from_item"),
}
"""Each is read only for the kinds of component that have it."""
CORRELATION: Fields = {
    "first": Field(_("Input"), "name"),
    "second": Field(_("With input"), "name"),
    "r": Field(_("Coefficient r")),
    "together": Field(_("Read together"), "text"),
}
FIT: Fields = {
    "fit_x": Field(_("Against"), "name", "x"),
    "fit_y": Field(_("Fit"), "name", "y"),
    "degree": Field(_("Degree"), "whole", "degree", shows_default=True),
    "through_origin": Field(_("Through the origin"), "opposite", "intercept"),
    "minimum_r": Field(_("Warn where r is below"), "number", "minimum_r"),
    "weights": Field(
        _("Weights of the points"),
        "select",
        "weights",
        {
            "": _("None"),
            "y": _("By the uncertainty of what is fitted"),
            "xy": _("By the uncertainties of both"),
        },
    ),
}
READ_OFF: Fields = {
    "axis": Field(_("Read off at"), "select"),
    "given": Field(_("Value")),
    "given_u": Field(_("Its own u"), "number", "u"),
    "new_readings": Field(_("New readings averaged"), "whole", "n"),
}
PLAN: Fields = {
    "method": Field(_("Method, as the certificate prints it"), "paragraph", "method"),
    "quantity": Field(_("Measured quantity"), "text", "quantity"),
    "certified": Field(_("Certified result"), "name", "certified"),
    "statement": Field(_("The certificate states"), "select", "statement", STATEMENTS),
    "level": Field(_("Place in the range is given by"), "name", "level"),
    "points": Field(_("Suggested points, one a line"), "lines", "points"),
    "repeats": Field(_("Suggested readings a point"), "whole", "repeats"),
    "reading_order": Field(
        _("Order of the readings"),
        "select",
        "order",
        {
            "": _("Each point with its repeats"),
            "series": _("All points, and then all again"),
            "up_and_down": _("The last column on the way back"),
        },
    ),
    "tolerance": Field(_("Each item's tolerance"), "name", "tolerance"),
    "nominal": Field(_("Around the nominal value"), "name", "nominal"),
    "tolerance_percent": Field(_("Plus a share of the reading"), "name", "tolerance_percent"),
    "tolerance_steps": Field(_("Plus a number of digits"), "name", "tolerance_digits"),
    "tolerance_of": Field(_("The reading is"), "name", "tolerance_of"),
    "room_temperature": Field(_("Temperature [°C], from and to"), "numbers", "conditions.temperature"),
    "room_change": Field(_("Largest change of temperature [K]"), "number", "conditions.temperature_change"),
    "room_humidity": Field(_("Relative humidity [%], from and to"), "numbers", "conditions.humidity"),
    "mean_not_judged": Field(_("Print the mean without judging it"), "opposite", "judge_mean"),
    "item_resolution": Field(_("Input that takes the item's resolution as its value"), "name", "resolution"),
    "display_not_read": Field(_("The item's display is not read"), "opposite", "reads_display"),
    "layout": Field(
        _("Certificate layout"), "select", "layout", {"": _("Plain"), "cup_anemometer": _("Cup anemometer")}
    ),
}
IN_A_RUN: Fields = {
    "also_certified": Field(_("Certify it too"), "check"),
    "shown": Field(_("Print it beside the results"), "check"),
    "prints_readings": Field(_("Print its single readings"), "check"),
    "asks_limits": Field(_("The grid asks for its limits at each point"), "check"),
    "source": Field(_("In a run"), "select", choices=SOURCES),
    "order": Field(_("Place in the table")),
    "sign_of": Field(_("Has the sign of"), "name"),
    "needs_specification": Field(
        _("Approval needs the reference's specification, as of a calibrator"), "check"
    ),
}
"""A quantity's own fields that go into the plan's lists."""
REFERENCE: Fields = {
    "reference_label": Field(_("Kind of reference"), "text", "label"),
    "direction": Field(
        _("Direction"), "select", "direction", {"": _("Not stated"), **dict(Direction.choices)}
    ),
}

FIELDS: Fields = {
    **TEXTS, **SETTINGS, **SIMULATION, **UNKNOWN, **INPUT, **OUTPUT, **COMPONENT, **OF_SOME_COMPONENTS,
    **CRITERION, **CORRELATION, **FIT, **READ_OFF, **PLAN, **IN_A_RUN, **REFERENCE,
}  # fmt: skip
