"""The pieces from which results are set on pages and on paper."""

from base64 import b64encode
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django import template
from django.template.base import Parser, Token
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

from labsite.calibrations.calculation import StageCalculation
from labsite.presentation import figures, wording
from labsite.presentation.budget.view import BudgetView
from labsite.presentation.charts.plotting import plot_svg
from labsite.presentation.stage import StageView
from labsite.presentation.stated import shown as shown_cell
from labsite.presentation.stated import table_of
from labsite.presentation.tables import Table
from uncertainty.model.typeset import equation_html, equation_mathml
from uncertainty.results import BudgetResult
from uncertainty.stated.charts import Chart
from uncertainty.stated.printing import decision_rule, printed
from uncertainty.stated.tables import StatedTable

register = template.Library()

_MOST_ROWS_ON_A_PAGE = 100
_ROOM_TO_SPARE = 1.35

for _filter in (
    wording.words,
    wording.one_line,
    wording.symbol,
    figures.written,
    figures.point_label,
    figures.fixed,
    figures.significant,
    figures.trimmed,
    figures.exact,
    figures.stated,
    figures.factor,
    figures.percent,
    figures.chance,
    figures.count,
    figures.statement,
    figures.with_unit,
    decision_rule,
):
    register.filter(_filter)
register.filter("cell", shown_cell)


@register.simple_tag
def stage_view(calculation: StageCalculation, charts_url: str = "", is_folded: bool = False) -> SafeString:
    """A stage's result and its derivation, under headings from <h3> down.

    With `charts_url`, the browser asks for each chart at that address followed by `NAME.svg`.
    Unless `is_folded`, all that a certificate states is in view, as a reviewer needs it.
    """
    return render_to_string(
        "results/stage.html",
        {"stage": StageView(calculation), "charts_url": charts_url, "is_folded": is_folded},
    )


@register.simple_tag
def budget_view(result: BudgetResult, document: Mapping[str, Any], charts_url: str = "") -> SafeString:
    """Render a budget's result, with its tables and charts."""
    context = {"view": BudgetView(result, document), "charts_url": charts_url}
    return render_to_string("results/result.html", context)


@register.inclusion_tag("results/parts/stated.html", takes_context=True)
def stated_table(context: template.Context, stated: StatedTable) -> dict[str, Any]:
    """Render one of a result's stated tables."""
    spread = printed(stated)
    shared = {name: context[name] for name in ("on_paper", "most_rows", "largest_type") if name in context}
    return {"stated": spread, "as_table": None if spread.is_facts else table_of(spread), **shared}


@register.inclusion_tag("results/parts/table.html", takes_context=True)
def table(context: template.Context, shown: Table[Any] | None) -> dict[str, Any]:
    """Render a table, or nothing if it has no rows."""
    if not shown or not shown.items:
        return {}
    on_paper = context.get("on_paper")
    if on_paper and shown.is_wide:
        shown = replace(shown, terse=True)
    cells = shown.cells(context.get("most_rows", _MOST_ROWS_ON_A_PAGE))
    largest = (context.get("largest_type") or 9.0) - (1.0 if shown.is_wide else 0.0)
    fitting = shown.size_across_the_page(cells) if on_paper else 0.0
    return {
        "table": shown,
        "body": shown.body(cells),
        "limit": len(cells) if len(cells) < len(shown.items) else None,
        "size_on_paper": f"{min(largest, fitting):.1f}" if on_paper else "",
        "is_roomy": fitting > _ROOM_TO_SPARE * largest,
    }


@register.inclusion_tag("results/parts/chart.html", takes_context=True)
def chart(context: template.Context, shown: Chart | None, name_point: bool = False) -> dict[str, Any]:
    """Render a chart: from its own address where the page gives one, and otherwise in place."""
    if not shown:
        return {}
    if address := context.get("charts_url"):
        folder, mark, query = address.partition("?")
        source = f"{folder}{shown.name}.svg{mark}{query}"
    else:
        source = svg_address(plot_svg(shown.plot()))
    return {"chart": shown, "source": source, "point": shown.point if name_point else ""}


@register.filter
def svg_address(svg: str) -> str:
    """Return an SVG picture as a `data:` address."""
    return "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()


@register.simple_tag(takes_context=True)
def equation(context: template.Context, text: str) -> SafeString:
    """WeasyPrint has no MathML."""
    typeset = equation_html if context.get("on_paper") else equation_mathml
    return mark_safe(typeset(text, wording.language()))


@register.tag
def both(parser: Parser, token: Token) -> template.Node:
    """`{% both %}…{% endboth %}` sets its words in each language of a bilingual certificate."""
    body = parser.parse(("endboth",))
    parser.delete_first_token()
    return _InEachLanguage(body)


class _InEachLanguage(template.Node):
    def __init__(self, nodelist: template.NodeList) -> None:
        self.nodelist = nodelist

    def render(self, context: template.Context) -> SafeString:
        return wording.in_each_language(lambda: self.nodelist.render(context))
