"""Results of the worked cases, and their pages."""

from functools import cache

from django.template import Context, Template
from lxml import html

from labsite.calibrations.calculation import StageCalculation
from labsite.presentation.budget.view import BudgetView
from labsite.presentation.stage import StageView
from tests.certificates.contents import calculate
from tests.paths import CASES
from uncertainty import evaluate, load_document
from uncertainty.calibration.types import ScopeLineData


@cache
def case_document(name):
    document = load_document(CASES / f"{name}.toml")
    if "monte_carlo" in document:
        document["monte_carlo"] = {"trials": 2**15, "seed": 1, "digits": 1 if "normals" in name else 2}
    if document.get("procedure") == "frequency":
        document["reference"] = {"expanded": 1e-13}
    return document


@cache
def case(name):
    return evaluate(case_document(name), threads=1)


def shown_case(name):
    """A budget's result, or for a built-in procedure a stage within a made-up scope."""
    document = case_document(name)
    if "equations" in document:
        return case(name)
    scope = [ScopeLineData(quantity="force", unit="kN", range_low=0, range_high=1000, percent=0.001)]
    return calculate(document, capabilities=scope)


def view(name):
    shown = shown_case(name)
    return StageView(shown) if isinstance(shown, StageCalculation) else BudgetView(shown)


def page(shown, *, document=None, charts_url="/charts/?stage=as_left"):
    tag = "stage_view shown" if isinstance(shown, StageCalculation) else "budget_view shown document"
    values = {"shown": shown, "document": document, "url": charts_url}
    return html.fromstring(Template(f"{{% load results %}}{{% {tag} url %}}").render(Context(values)))


def text_of(element):
    return " ".join(element.text_content().split())


def table_rows(root, caption):
    table = next(table for table in root.iter("table") if caption in text_of(table.find("caption")))
    return [[text_of(cell) for cell in row] for row in table.iter("tr")]
