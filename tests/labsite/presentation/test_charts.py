from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np
import pytest
from django.utils import translation
from lxml import etree
from scipy.special import stdtr

from labsite.presentation.charts.history import history_chart, history_plot
from labsite.presentation.charts.plotting import plot_svg
from tests.certificates.contents import content_of
from tests.labsite.presentation.shown import case, page, shown_case, view
from uncertainty.stated.charts import MOST_MARKS, Axis, Mark, Plot, Series, thinned


def chart_svg(chart, name):
    return plot_svg(view(name).charts[chart].plot())


def texts(svg):
    return ["".join(text.itertext()) for text in etree.fromstring(svg).iter("{*}text")]


@pytest.mark.parametrize("name", ["frequency-phase", "mc-zero-slope", "edge-through-origin"])
def test_every_chart_that_a_page_asks_for_is_drawn_without_styles(name):
    sources = page(shown_case(name), charts_url="/").xpath("//img/@src")
    assert sources
    for source in sources:
        svg = chart_svg(source[1:].removesuffix(".svg"), name)
        assert not etree.fromstring(svg).xpath("//*[@style or local-name() = 'style']")


def test_a_result_has_only_its_own_charts():
    assert list(view("force-10kN").charts) == ["errors"]


def test_axes_have_units_and_the_decimal_mark_of_the_language():
    assert {"Force F (kN)", "Limits of class 0.5", "0.2"} <= set(texts(chart_svg("errors", "force-10kN")))
    with translation.override("tr"):
        assert "0,2" in texts(chart_svg("errors", "force-10kN"))


def test_bars_span_the_expanded_uncertainty_between_the_class_limits():
    plot = view("force-10kN").charts["errors"].plot()
    assert plot.series[0].marks[2] == pytest.approx((3, 0.114, 0.114 - 0.065, 0.114 + 0.065), abs=1e-3)
    assert plot.rules[-1].positions == (-0.5, 0.5)


def test_the_histogram_and_the_gums_curve_are_densities():
    result = case("mc-readings-and-type-b")
    (output,) = result.points[0].outputs.values()
    bars, curve = (
        np.array([m[:2] for m in s.marks])
        for s in view("mc-readings-and-type-b").charts["histogram-1-1"].plot().series
    )
    ends = stdtr(output.dof, (curve[[0, -1], 0] - output.value) / output.standard_uncertainty)
    assert np.diff(bars[:, 0]) @ bars[:-1, 1] == pytest.approx(1, abs=0.01)
    assert np.trapezoid(curve[:, 1], curve[:, 0]) == pytest.approx(ends[1] - ends[0], abs=1e-3)


def test_threads_draw_their_own_charts_and_dollars_are_not_mathtext():
    names = [rf"$\cost{number}$ <b>" for number in range(3)]
    plots = [Plot(Axis(name), Axis("", "rho_a"), (Series((Mark(0, 1), Mark(1, 2))),)) for name in names]
    with ThreadPoolExecutor(3) as pool:
        drawn = [texts(svg) for svg in pool.map(plot_svg, plots)]
    assert all({name, "ρa"} <= set(found) for name, found in zip(names, drawn, strict=True))


def test_thinning_keeps_an_outlier():
    marks = [Mark(x, 99 if x == 4321 else 0) for x in range(10_000)]
    assert len(thinned(marks)) <= MOST_MARKS
    assert Mark(4321, 99) in thinned(marks)


def test_history_of_one_point_runs_over_the_years():
    stage = content_of("weight").stages[0]
    labels = texts(history_chart([(date(2025, 3, 1), stage), (date(2020, 3, 1), stage)]))
    assert {"2021-01", "2025-01", "Date of calibration"} <= set(labels)


def test_history_sets_each_force_above_itself_between_the_limits_of_its_class():
    stage = content_of("iso7500").stages[0]
    in_newtons = [line.model_copy(update={"level": line.level * 1000}) for line in stage.certified.lines]
    older = stage.certified.model_copy(update={"level_unit": "N", "lines": in_newtons})
    plot = history_plot(
        [(date(2020, 3, 1), stage.model_copy(update={"certified": older})), (date(2025, 3, 1), stage)]
    )
    assert [series.label for series in plot.series] == ["2025-03-01", "2020-03-01"]
    for series in plot.series:
        assert [round(mark.x, 9) for mark in series.marks] == list(range(1, 11))
    assert plot.rules[-1].positions == (-0.5, 0.5)  # ISO 7500-1, table 2
