"""The editor's fields in its own words. The form, its faults and the list of changes all use them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from django.utils.translation import gettext_lazy as _

from labsite.equipment.models import Direction


@dataclass(frozen=True)
class Field:
    label: Any
    widget: Literal["text", "number", "lines", "check", "select", "name"] = "number"
    """`name` chooses a quantity. It holds the quantity's key, and so survives a renaming."""
    choices: Mapping[str, Any] = field(default_factory=dict)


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
SOURCES = {
    "": _("Fixed in this budget"),
    "read": _("Read at every point"),
    "once": _("Read once for the run"),
    "reference": _("From a reference's certificate"),
    "members_of_reference": _("From the members of a set, named at every point"),
    "read_on_reference": _("Read on a reference at every point"),
    "once_on_reference": _("Read on a reference once"),
}
STATEMENTS = {
    "": _("As usual: ± U, checked by Monte Carlo"),
    "checked": _("± U by the GUM, widened where Monte Carlo asks for it"),
    "monte_carlo": _("± U and k from Monte Carlo"),
    "gum": _("± U by the GUM alone"),
    "interval": _("An interval wherever JCGM 101 does not validate ± U"),
}

FIELDS = {
    "title": Field(_("Title"), "text"),
    "notes": Field(_("Notes"), "lines"),
    "equations": Field(_("Equations, one a line"), "lines"),
    "labels_only": Field(_("Units are only labels: an empirical formula, not checked or converted"), "check"),
    "new_name": Field(_("Name"), "text"),
    # A quantity
    "value": Field(_("Value")),
    "guess": Field(_("First guess")),
    "unit": Field(_("Unit"), "text"),
    "description": Field(_("What it is"), "text"),
    "treated_as": Field(
        _("Treat it as"),
        "select",
        {
            "": _("Whatever the equations make it"),
            "unknown": _("An unknown to solve for"),
            "input": _("An input"),
        },
    ),
    "reported": Field(_("Report it"), "check"),
    "result_unit": Field(_("Unit of the result"), "text"),
    "result_description": Field(_("What the result is"), "text"),
    "lower": Field(_("Lower limit")),
    "upper": Field(_("Upper limit")),
    "limit_percent": Field(_("Plus this many %")),
    "limit_of": Field(_("of"), "name"),
    # A component
    "kind": Field(_("What you know"), "select", KINDS),
    "label": Field(_("Source"), "text"),
    "amount": Field(_("Amount")),
    "relative": Field(_("of the value"), "check"),
    "k": Field(_("Factor k")),
    "probability": Field(_("Probability (%)")),
    "distribution": Field(_("Distribution"), "select", DISTRIBUTIONS),
    "beta": Field(_("Top ÷ base")),
    "n": Field(_("Readings averaged")),
    "dof": Field(_("Degrees of freedom")),
    "readings": Field(_("Readings"), "lines"),
    "series": Field(_("Series, one a line"), "lines"),
    "between": Field(
        _("Scatter between the series"),
        "select",
        {"": _("Counts where they disagree"), "on": _("Always counts"), "never": _("Never counts")},
    ),
    "specification": Field(_("It is that reference's specification"), "check"),
    "study": Field(_("Number of the study")),
    "type": Field(_("Type of evaluation"), "select", {"": _("As usual"), "A": "A", "B": "B"}),
    "reference": Field(_("Reference standard"), "text"),
    "per_point": Field(_("A factor for each point"), "text"),
    "from_item": Field(_("A run takes the item's own"), "check"),
    "stand_in": Field(_("Replaced by the reference's own figures"), "check"),
    # A correlation
    "first": Field(_("Input"), "name"),
    "second": Field(_("With input"), "name"),
    "r": Field(_("Coefficient r")),
    "together": Field(_("Read together"), "text"),
    # The table of points and its fit
    "table": Field(_("Table of points"), "lines"),
    "mark": Field(_("How to read its numbers"), "select"),
    "fit_y": Field(_("Fit"), "name"),
    "fit_x": Field(_("Against"), "name"),
    "degree": Field(_("Degree")),
    "through_origin": Field(_("Through the origin"), "check"),
    "minimum_r": Field(_("Warn where r is below")),
    "weights": Field(
        _("Weights of the points"),
        "select",
        {
            "": _("None"),
            "y": _("By the uncertainty of what is fitted"),
            "xy": _("By the uncertainties of both"),
        },
    ),
    "axis": Field(_("Read off at"), "select"),
    "given": Field(_("Value")),
    "given_u": Field(_("Its own u")),
    "new_readings": Field(_("New readings averaged")),
    # The statement
    "coverage_probability": Field(_("Coverage probability (%)")),
    "coverage_k": Field(_("Or a fixed factor k")),
    "digits": Field(_("Significant digits of U")),
    "rounding": Field(_("Round U"), "select", {"": _("To the nearest"), "up": _("Upwards")}),
    "rule": Field(
        _("Decision rule"),
        "select",
        {
            "": _("Simple acceptance"),
            "binary": _("Pass or fail, with a guard band"),
            "non_binary": _("Also conditional verdicts, with a guard band"),
            "rss": _("Pass or fail, within √(T² − U²)"),
        },
    ),
    "guard_band": Field(_("Guard band, times U")),
    "least_tur": Field(_("No pass where tolerance ÷ U is below")),
    "in_tolerance": Field(_("For the risks: items in tolerance (%)")),
    # The simulation
    "adaptive": Field(_("As many trials as the tolerance needs"), "check"),
    "trials": Field(_("Trials")),
    "sampler": Field(_("Sampler"), "select", {"": _("Random"), "sobol": _("Sobol")}),
    "tolerance_digits": Field(_("Digits of u to validate")),
    "seed": Field(_("Seed")),
    # The procedure
    "is_procedure": Field(_("Use this budget for calibrations and their certificates"), "check"),
    "method": Field(_("Method, as the certificate prints it"), "lines"),
    "quantity": Field(_("Measured quantity"), "text"),
    "certified": Field(_("Certified result"), "name"),
    "also_certified": Field(_("Certify it too"), "check"),
    "shown": Field(_("Print it beside the results"), "check"),
    "statement": Field(_("The certificate states"), "select", STATEMENTS),
    "level": Field(_("Place in the range is given by"), "name"),
    "source": Field(_("In a run"), "select", SOURCES),
    "order": Field(_("Place in the table")),
    "sign_of": Field(_("Has the sign of"), "name"),
    "reference_label": Field(_("Kind of reference"), "text"),
    "needs_specification": Field(
        _("Approval needs the reference's specification, as of a calibrator"), "check"
    ),
    "direction": Field(_("Direction"), "select", {"": _("Not stated"), **dict(Direction.choices)}),
    "points": Field(_("Suggested points, one a line"), "lines"),
    "repeats": Field(_("Suggested readings a point")),
    "tolerance": Field(_("Each item's tolerance"), "name"),
    "nominal": Field(_("Around the nominal value"), "name"),
    "tolerance_percent": Field(_("Plus a share of the reading"), "name"),
    "tolerance_of": Field(_("The reading is"), "name"),
    "tolerance_steps": Field(_("Plus a number of digits"), "name"),
    "layout": Field(
        _("Certificate layout"), "select", {"": _("Plain"), "cup_anemometer": _("Cup anemometer")}
    ),
}
