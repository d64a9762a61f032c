"""The rows of a spreadsheet's budget, as the additive model y = Σ cᵢxᵢ that gives the same U (JCGM 100, 5.1.2)."""

import math
import re
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

import uncertainty
from labsite.calibrations.models import BudgetVersion
from labsite.common.errors import BAD_INPUT, Refusal, explain
from labsite.common.forms import show_number
from labsite.common.search import fold
from labsite.moving_in.columns import Column, Holds, word_key
from labsite.moving_in.planning import Plan
from labsite.moving_in.quantities import Amount, is_unit, split_amount
from labsite.moving_in.rows import Change, Outcome, Row
from labsite.moving_in.sheets import Listing
from labsite.procedures.services import check_title, create_budget
from uncertainty.text.numbers import parse_typed

_DISTRIBUTIONS = {
    "normal": "n norm normal gauss gaussian t student studentt tdistribution a typea",
    "rectangular": "r rect rectangular rectangle uniform dikdortgen duzgun rechteck gleichverteilung",
    "triangular": "tri triangular triangle ucgen dreieck",
    "arcsine": "u ushaped ushape arcsine arcsin uformig usekilli useklinde utipi",
}
_DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
_OF_A_RESOLUTION = math.sqrt(12)
_ROOT = re.compile(
    r"(?:([\d.,]+) ?[*×·x]? ?)?(?:√|sqrt|root|k[oö]k|wurzel) ?\(?([\d.,]+)\)?|([\d.,]+)\^\(?(?:0[.,]5|1/2)\)?"
)
_INFINITE = ("∞", "inf", "infinite", "infinity", "oo", "sonsuz", "unendlich")
_SUMMARY = re.compile(
    r"(?:combined|expanded|effective deg|coverage f|bilesik|genisletilmis|etkin serb|kapsam f|kombinierte|erweiterte).*"
    r"|u_?c(?:\(y\))?|u|u95|k|[vν]_?eff|rss|sum of squares"
)
_EXPANDED = re.compile(r"(?:expanded|genisletilmis|erweiterte).*|u|u95")
_MOST_ROWS = 500
_LONGEST_NAME = 200


class BudgetPlan(Plan):
    key = "budget"
    title = _("Paste a budget from a spreadsheet")
    intro = _(
        "A row is a source of uncertainty: its name, amount, distribution, divisor, sensitivity and degrees of "
        "freedom. They become an additive model, which you can then refine in the editor."
    )
    route = "budget-paste"
    leads_to = "budget-list"
    required = [["name"], ["amount", "standard"], ["divisor", "distribution", "standard"]]
    usual_order = 6
    has_notes = False
    columns = [
        Column(
            "name",
            _("name"),
            Holds.TEXT,
            "source of uncertainty, uncertainty source, source, uncertainty component, component, contributor, "
            "belirsizlik kaynağı, belirsizlik bileşeni, kaynak, bileşen, einflussgröße",
            "description, quantity, input quantity, büyüklük, größe",
        ),
        Column(
            "amount",
            _("Amount"),
            Holds.AMOUNT,
            "uncertainty value, limits, limit, half width, semi range, magnitude, belirsizlik değeri, halbweite",
            "uncertainty, belirsizlik, U, value, değer, wert",
        ),
        Column(
            "distribution",
            _("Distribution"),
            Holds.TEXT,
            "probability distribution, dist, pdf, olasılık dağılımı, verteilung",
        ),
        Column("divisor", _("Divisor"), Holds.TEXT, "div, teiler", "k"),
        Column(
            "sensitivity",
            _("Sensitivity"),
            Holds.AMOUNT,
            "sensitivity coefficient, sens coeff, ci, c, duyarlılık katsayısı, hassasiyet katsayısı, sensitivität",
        ),
        Column("dof", _("degrees of freedom"), Holds.TEXT, "df, vi, νi, v, ν, vi or veff, freiheitsgrade"),
        Column(
            "standard",
            _("Standard uncertainty"),
            Holds.AMOUNT,
            "u, u(xi), u(x), ui, std uncertainty, standardunsicherheit",
        ),
        Column("type", _("Type"), Holds.TEXT, "type a/b, a/b, evaluation type, tip, typ"),
        Column("unit", _("unit"), Holds.TEXT, "units, einheit"),
        Column(
            "contribution",
            _("Contribution"),
            Holds.TEXT,
            "ui(y), uncertainty contribution, belirsizlik katkısı",
        ),
    ]

    def read(self) -> Listing:
        listing = super().read()
        if len(listing.rows) > _MOST_ROWS:
            raise Refusal(
                gettext("A budget may have {count} rows.").format(count=_MOST_ROWS), code="too_large"
            )
        self._stated: str = ""
        """The spreadsheet's own U."""
        for row in listing.rows:
            # A divisor may be typed as the formula that it is.
            row.cells = [re.sub(r"(?i)^=(?=sqrt|\d\*sqrt)", "", cell) for cell in row.cells]
            words = fold(next((cell for cell in row.cells if re.search(r"[^\W\d]", cell)), "")).strip(" :=")
            figures = [cell for cell in row.cells if split_amount(cell)]
            is_a_source = len(figures) > 2 or (len(figures) == 2 and row is listing.rows[0])
            has_divisor = any(
                row.cells[at] for at, column in listing.assigned.items() if column.name == "divisor"
            )
            has_amount = any(
                row.cells[at] for at, column in listing.assigned.items() if column.name == "amount"
            )
            if _SUMMARY.fullmatch(words) and not (has_amount and (has_divisor or is_a_source)):
                row.no_record = gettext("It is a result of the budget.")
                if figures and _EXPANDED.fullmatch(words):
                    self._stated = figures[-1]
        return listing

    def begin(self) -> None:
        self.unit = self.choices.get("unit", "").strip()
        self.result: dict[str, str] = {}
        self._sources: dict[Row, tuple[float, dict[str, Any]]] = {}

    def plan(self, row: Row) -> None:
        name, amount, standard = (row.values.get(key) for key in ("name", "amount", "standard"))
        # Beside a standard uncertainty and no divisor, a column headed “Value” is as likely the estimate.
        if standard is not None and (amount is None or "divisor" not in self.assigned):
            amount, row.values["divisor"] = standard, "1"
        if not name or amount is None:
            raise Refusal(gettext("A source needs a name and an amount."))
        if len(name) > _LONGEST_NAME:
            raise Refusal(gettext("It may have at most {limit} characters.").format(limit=_LONGEST_NAME))
        in_percent = [figure.unit == "%" for figure in (amount, row.values.get("sensitivity")) if figure]
        if any(in_percent[1:]) or (in_percent[0] and self.unit != "%"):
            row.warnings.append(gettext("A spreadsheet may count 2 % as 0.02, and here it counts as 2."))
        if "sensitivity" in self.assigned and "sensitivity" not in row.values:
            raise Refusal(gettext("The sensitivity is missing. Type 1 if it has none."))
        sensitivity = row.values.get("sensitivity", Amount(1.0)).value
        distribution, divisor = _distribution_and_divisor(row)
        component = {"label": name, **_component(abs(amount.value), distribution, divisor)}
        if dof := _degrees_of_freedom(row.values.get("dof", "∞")):
            component["dof"] = dof
        if word_key(row.values.get("type", "")).removeprefix("type") == "a":
            component["type"] = "A"
        unit = amount.unit or row.values.get("unit", "")
        if unit and self.unit and unit != self.unit and abs(sensitivity) == 1:
            message = gettext(
                "It is in {unit} with a sensitivity of 1, and would count as that many {result}."
            )
            row.warnings.append(message.format(unit=unit, result=self.unit))
        contribution = abs(sensitivity * amount.value) / divisor
        # Under “Standard uncertainty”, some spreadsheets have the input's and some its contribution.
        shown = next(
            (row.cells[at] for at, column in self.listing.assigned.items() if column.name == "standard"), ""
        )
        fits_neither = _contradicts(shown, contribution) and _contradicts(shown, abs(amount.value) / divisor)
        if fits_neither or _contradicts(row.values.get("contribution", ""), contribution):
            message = gettext("Its figures give a contribution of {value}, which is not the spreadsheet's.")
            row.warnings.append(message.format(value=_rounded(contribution)))
        # The sensitivity holds any conversion, so a unit is only a label here.
        source = {
            "value": 0,
            "unit": unit if is_unit(unit) else "",
            "description": name,
            "components": [component],
        }
        self._sources[row] = sensitivity, source
        row.title, row.is_new = name, True
        row.changes = [
            Change(gettext("Amount"), None, f"{show_number(abs(amount.value))} {unit}".strip()),
            Change(gettext("Divisor"), None, _rounded(divisor)),
            Change(gettext("Sensitivity"), None, show_number(sensitivity)),
            Change(gettext("Contribution"), None, f"{_rounded(contribution)} {self.unit}".strip()),
        ]

    def finish(self) -> None:
        rows = [row for row in self.rows if row.outcome == Outcome.NEW]
        if not rows:
            return
        try:
            document = self._document([self._sources[row] for row in rows])
            evaluated: Any = uncertainty.evaluate(document)
            output = evaluated.points[0].outputs["y"]
            for name in ("standard_uncertainty", "coverage_factor", "expanded_uncertainty"):
                self.result[name] = _rounded(getattr(output, name))
            check_title(document["title"])
        except BAD_INPUT as error:
            self.obstacles.append(explain(error))
            return
        if _contradicts(self._stated, output.expanded_uncertainty):
            message = gettext("The spreadsheet's own U is {stated}. Check the coverage factor and the rows.")
            self.notices.append(message.format(stated=self._stated))
        stored = BudgetVersion.objects.filter(
            budget__title=document["title"], budget__is_archived=False
        ).values_list("document", flat=True)
        if document in stored:
            for row in rows:
                row.is_new, row.changes = False, []
        else:
            rows[0].saves.append(lambda actor: create_budget(actor=actor, document=document))

    def _document(self, sources: list[tuple[float, dict[str, Any]]]) -> dict[str, Any]:
        terms, inputs = [], {}
        for number, (sensitivity, source) in enumerate(sources, 1):
            factor = "" if abs(sensitivity) == 1 else f"{abs(sensitivity):.15g} * "
            terms.append(f"{'-' if sensitivity < 0 else '+'} {factor}x_{number}")
            inputs[f"x_{number}"] = source
        if self.unit and not is_unit(self.unit):
            raise Refusal(gettext("The unit {unit} is not known.").format(unit=self.unit[:40]))
        document: dict[str, Any] = {
            "title": self.choices.get("title", "").strip(),
            "equations": [f"y = {' '.join(terms).removeprefix('+ ')}"],
            "inputs": inputs,
            "outputs": {"y": {"unit": self.unit}},
        }
        if {source["unit"] for source in inputs.values()} | {self.unit} != {""}:
            document["check_units"] = False
        if typed := self.choices.get("k", "").strip():
            document["coverage"] = {"k": _number(typed)}
        elif not any("dof" in source["components"][0] for source in inputs.values()):
            document["coverage"] = {"k": 2}
        return document


def _number(text: str) -> float:
    """For what is never in thousands, so that either mark is a decimal one."""
    try:
        return float(parse_typed(text))
    except ValueError:
        raise Refusal(gettext("“{text}” is not a number.").format(text=text[:60])) from None


def _distribution_and_divisor(row: Row) -> tuple[str, float]:
    """Either one gives the other, save that a normal distribution has no divisor of its own."""
    text, typed = fold(row.values.get("distribution", "")), fold(row.values.get("divisor", ""))
    if not typed and (stated := re.search(r"\bk *= *([\d.,]*\d)|(\d) ?(?:σ|sigma|s)\b", text)):
        typed = stated[1] or stated[2]
    divisor = _divisor(typed) if typed else None
    words = re.sub(r"\(.*|\bk *=.*|,.*|\d.*|distribution|dagilimi?|verteilung|\btype [ab]\b(?=.)", "", text)
    distribution = next(
        (name for name, known in _DISTRIBUTIONS.items() if word_key(words) in known.split()), None
    )
    if word_key(words) == "t" and divisor == _DIVISORS["triangular"]:
        distribution = "triangular"
    if distribution is None and text:
        message = gettext(
            "The distribution “{text}” is not known. Write normal, rectangular, triangular or U-shaped."
        )
        raise Refusal(message.format(text=row.values["distribution"][:60]))
    if distribution is None:
        usual = {**{value: name for name, value in _DIVISORS.items()}, _OF_A_RESOLUTION: "rectangular"}
        distribution = usual.get(divisor or 0, "normal")
    divisor = divisor or _DIVISORS.get(distribution)
    if divisor is None:
        raise Refusal(
            gettext("The divisor is missing. Type 2 for a certificate's U, or 1 for a standard uncertainty.")
        )
    return distribution, divisor


def _divisor(text: str) -> float:
    """A copied cell has only the digits that it showed, so 1.73 and 1.732 stand for √3."""
    text = re.sub(r"^k *= *", "", text)
    if root := _ROOT.fullmatch(text):
        value = _number(root[1] or "1") * math.sqrt(_number(root[2] or root[3]))
        margin = 1e-12
    else:
        value, decimals = _number(text), len(re.sub(r"^\d*[.,]?", "", text))
        margin = max(0.5 * 10.0**-decimals, 1e-12) if decimals >= 2 else 0
    if value <= 0:
        raise Refusal(gettext("A divisor is above zero."))
    return next(
        (exact for exact in (*_DIVISORS.values(), _OF_A_RESOLUTION) if abs(exact - value) <= margin), value
    )


def _component(amount: float, distribution: str, divisor: float) -> dict[str, Any]:
    """The form of component that keeps the spreadsheet's amount, where there is one."""
    if divisor == _DIVISORS.get(distribution):
        return {"half_width": amount, "distribution": distribution}
    if (distribution, divisor) == ("rectangular", _OF_A_RESOLUTION):
        return {"resolution": amount}
    if distribution == "normal" and divisor != 1:
        return {"expanded": amount, "k": divisor}
    return {"standard": amount / divisor, "distribution": distribution}


def _degrees_of_freedom(text: str) -> float | None:
    if fold(text).strip(".") in _INFINITE:
        return None
    # 1,000 degrees of freedom are a thousand.
    dof = _number(re.sub(r"[.,' ](?=000\b)", "", text.lstrip(">≥ ")))
    if dof <= 0:
        raise Refusal(
            gettext("Degrees of freedom are above zero. Leave the cell empty if they are infinite.")
        )
    return dof


def _contradicts(shown: str, value: float) -> bool:
    """Whether a spreadsheet's rounded figure cannot be this value. Its other cells were rounded too."""
    digits, unit = split_amount(shown) or ("", "")
    try:
        stated = parse_typed(digits)
    except ValueError:
        return False
    last_place = 10.0 ** min(int(stated.as_tuple().exponent), 300)
    return unit != "%" and abs(abs(float(stated)) - value) > last_place + 0.02 * value


def _rounded(value: float) -> str:
    return show_number(float(f"{value:.4g}"))
