from datetime import date

import pytest

from certificates.glyphs import missing_glyphs
from certificates.pdf import certificate_pdf, label_pdf
from certificates.review import draft_review
from labsite.common.errors import Conflict
from labsite.presentation.budget.report import budget_report_pdf
from tests import factories
from tests.certificates.contents import KINDS, LAB, content_of
from tests.certificates.digital.test_dcc import thermometer
from tests.certificates.reading import pages_of_pdf, text_of_pdf
from tests.certificates.steps import approve
from tests.uncertainty.budgets import budget
from uncertainty import evaluate


def messages(content):
    return [obstacle.message for obstacle in missing_glyphs(content)]


@pytest.mark.parametrize("kind", KINDS)
def test_the_examples_and_ordinary_or_unseen_characters_pass(kind):
    remarks = "İğş Ωµ ≤ ⌀ ½ Проба ✓\u200b\u00ad\u3000\ufeff\x1b"
    assert messages(content_of(kind, language="both", remarks=remarks)) == []


def test_it_is_named_with_its_text_and_blocks_the_issue(manager):
    run = factories.submitted_run(remarks="Marked 検 on its side")
    (obstacle,) = draft_review(run).obstacles
    assert obstacle.code == "missing_glyph"
    assert "検 (U+691C) in “Marked 検 on its side”" in obstacle.message
    with pytest.raises(Conflict, match="691C"):
        approve(run)


def test_a_long_text_is_quoted_around_the_character():
    (message,) = messages(content_of("iso7500", remarks=f"{'a' * 500} 🔧 {'b' * 500}"))
    assert f"“…{'a' * 39} 🔧 {'b' * 39}…”" in message


def test_results_are_searched_and_wording_that_is_not_printed_is_not():
    rows = [{"point": point, "t_s": t, "t": t} for point, t in [("氷", 0), ("b", 50), ("c", 99)]]
    (message,) = messages(thermometer("°C", readings=rows))
    assert "“氷”" in message
    lab = LAB.model_copy(update={"wording": {"tr": "氷"}})
    found = [len(messages(content_of("iso7500", lab=lab, language=code))) for code in ("en", "tr", "both")]
    assert found == [0, 1, 1]


@pytest.mark.filterwarnings("ignore:Glyph .* missing from font")
def test_a_draft_a_label_and_a_report_are_still_made():
    content = thermometer("氷🔧", check_units=False)
    item = content.instrument.model_copy(update={"name": "Gauge 検🔧", "serial_number": "SN-検🔧"})
    content = content.model_copy(update={"instrument": item})
    assert "Gauge" in text_of_pdf(certificate_pdf(content.model_copy(update={"number": ""})))
    assert len(pages_of_pdf(label_pdf(content))) == 1
    inputs = {"x": {"value": 1, "description": "検🔧", "components": [{"standard": 1}]}}
    document = budget("y = x", inputs, title="Trial 検🔧")
    report = budget_report_pdf(document, evaluate(document), version=1, author="検", printed_on=date.min)
    assert "Trial" in text_of_pdf(report)
