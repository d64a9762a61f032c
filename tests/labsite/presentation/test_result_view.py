import re

import pytest
from django.utils import translation

from tests.certificates.contents import calculate, example_document
from tests.labsite.presentation.shown import case, page, shown_case, table_rows, text_of
from tests.paths import CASES
from uncertainty import evaluate
from uncertainty.calibration.types import ScopeLineData

ACCEPTED = sorted(
    path.stem for path in CASES.glob("*.toml") if not path.stem.startswith(("refuse", "series"))
)


@pytest.mark.parametrize("name", ACCEPTED)
def test_every_case_is_shown_rounded_and_within_the_security_policy(name):
    root = page(shown_case(name))
    cells = [text_of(cell) for cell in root.xpath("//td | //dd | //p")]
    assert cells
    assert not [cell for cell in cells if re.search(r"\.\d*[1-9]\d{11}|\de-\d|\bNone\b|\bnan\b", cell)]
    assert not root.xpath("//*[@style] | //style | //script | //img[not(@alt)] | //th[not(@scope)]")
    assert all(str(notice) in text_of(root) for notice in case(name).notices)


def test_a_testing_machine_shows_its_declared_range_steps_and_budget():
    root = page(shown_case("force-10kN"))
    assert "E = (0.140 ± 0.082) % Class 0.5" in text_of(root)
    assert table_rows(root, "Increasing force")[3][3:] == [
        "E = (0.114 ± 0.065) %",
        "0.036",
        "0.033",
        "0.5",
    ]
    # The reference's certificate: 0.045 % at k = 2.
    assert table_rows(root, "Uncertainty budget")[1][1:7] == ["0.045", "%", "B", "normal", "2", "0.0225"]
    assert root.xpath("//img/@src") == ["/charts/errors.svg?stage=as_left"]


def test_a_step_in_a_worse_class_names_what_decided_it():
    result = case("force-mixed-classes")
    rows = table_rows(page(shown_case("force-mixed-classes")), "Increasing force")[1:]
    decided = [(step, row) for step, row in zip(result.steps, rows, strict=True) if "q" in step.decided_by]
    assert decided
    assert all("q" in row[-1].split(", ") for _, row in decided)


def test_certified_figures_replace_the_computed_ones_and_are_marked():
    scope = [ScopeLineData(quantity="force", unit="kN", range_low=2, range_high=10, percent=0.07)]
    stage = calculate(example_document("iso7500"), capabilities=scope)
    root = page(stage)
    stated = [" ".join(row[3:5]).strip() for row in table_rows(root, "Increasing force")[1:4]]
    assert stated == ["E = (0.14 ± 0.11) % †", "E = (0.111 ± 0.082) %", "E = (0.114 ± 0.070) % *"]
    assert "* The uncertainty is raised" in text_of(root)
    assert "† Not accredited" in text_of(root)


def test_the_verdict_says_what_to_report():
    assert re.search(
        r"confirms the GUM result.*Report \w+ = \(", text_of(page(shown_case("mc-four-normals")))
    )
    assert "Report the Monte Carlo interval [" in text_of(page(shown_case("mc-dominant-rectangle")))
    assert "trials gave no value" in text_of(page(shown_case("mc-invalid-trials")))


def test_each_speed_has_its_budget_histogram_and_comparison():
    root = page(shown_case("anemometer-six-speeds"))
    assert len(root.xpath("//div[@class='gallery']//img[contains(@src, 'histogram')]")) == 6
    assert len(table_rows(root, "GUM against Monte Carlo")) == 1 + 6


def test_turkish_has_decimal_commas_but_its_drawings_do_not():
    with translation.override("tr"):
        root = page(shown_case("weight-10kg"))
    assert "(10000,025 ± 0,048) g" in text_of(root)
    assert "100.0" in root.xpath("//rect/@width")


def test_users_text_stays_text():
    label = "<script>$x^$</script>"
    inputs = {"x": {"value": 1, "components": [{"label": label, "standard": 0.1}]}}
    document = {"equations": ["y = x"], "inputs": inputs, "outputs": {"y": {"description": label}}}
    root = page(evaluate(document), document=document)
    assert not root.xpath("//script")
    assert table_rows(root, "Uncertainty budget")[1][1] == label


def test_a_long_table_shows_its_first_points_and_says_so():
    document = {
        "equations": ["y = 2 * x"],
        "inputs": {"x": {"components": [{"standard": 0.1}]}},
        "outputs": {"y": {}},
        "readings": [{"x": x} for x in range(700)],
    }
    root = page(evaluate(document))
    assert len(table_rows(root, "Results by the GUM")) == 1 + 100
    assert "The first 100 of 700 rows are shown" in text_of(root)
    assert "budgets of the first 16 of 700 points" in text_of(root)


def test_without_an_address_charts_are_inline():
    (source,) = page(shown_case("force-10kN"), charts_url="").xpath("//img/@src")
    assert source.startswith("data:image/svg+xml;base64,")
