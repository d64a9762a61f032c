"""A needed class, and a frequency standard's limit, from a run's settings to its certificate."""

import pytest

from certificates import waiting
from certificates.changes import result_changes
from certificates.review import draft_review
from certificates.verification import lab_faults
from labsite.calibrations.models import Section
from labsite.common.errors import Conflict
from labsite.orders import agreement
from labsite.orders.models import Item, Order
from labsite.orders.runs import add_run
from labsite.runs.checks import obstacles
from labsite.specifications import from_run
from tests import factories
from tests.certificates.reading import text_of_pdf
from tests.labsite.orders.steps import certify
from tests.labsite.specifications import steps
from uncertainty.calibration.margins import worst_share
from uncertainty.library.examples import example_run


def run_with(key, **settings):
    return factories.example_run(key, settings={**example_run(key).settings, **settings})


@pytest.mark.parametrize(
    ("key", "needed", "words", "share"),
    [
        # At 5 mm the first series is 16.1 µm out, of 25 µm in class 0.5 and 10 µm in class 0.2.
        ("iso9513", "0.5", "Pass: Class 0.5", 16.1 / 25),
        ("iso9513", "0.2", "Fail: Class 0.5", 16.1 / 10),
        # At 10 kN both series come down high, by 18 and 20 in 20 020, of 0.15 % in class 0.5 and 0.07 % in 00.
        ("iso376", "0.5", "Pass: Class 0.5, case D", 100 * 19 / 20020 / 0.15),
        ("iso376", "00", "Fail: Class 0.5, case D", 100 * 19 / 20020 / 0.07),
    ],
)
def test_a_needed_class_is_judged_over_the_whole_range(lab, key, needed, words, share):
    stage = steps.stage_of(run_with(key, class_needed=needed))
    summary = stage.statement().summary
    assert str(summary.verdict_in_full.words) == words
    assert summary.class_share == pytest.approx(share, rel=1e-3)
    assert agreement.rules_in([stage]) == {("simple", 1.0)}


def test_an_order_for_no_verdict_leaves_the_class_alone(lab):
    run = run_with("iso9513", class_needed="0.2")
    type(run).objects.update(decision_rule="none")
    assert steps.verdict_of(run) == "Class 0.5"


def test_a_class_follows_simple_acceptance_and_no_guarded_rule(lab):
    section = Section(procedure="iso9513")
    agreement.check_procedure(Item(order=Order(), decision_rule="simple"), section)
    with pytest.raises(Conflict, match="has no guard band"):
        agreement.check_procedure(Item(order=Order(), decision_rule="binary"), section)


@pytest.mark.parametrize(
    ("limit", "rule", "words"),
    # The offset is 2.4e-12, and the reference alone gives a U of 2e-13.
    [
        (5e-12, "binary", "Pass"),
        (2.55e-12, "simple", "Pass"),
        (2.55e-12, "binary", "Fail"),
        (2e-12, "simple", "Fail"),
    ],
)
def test_a_frequency_standard_is_judged_by_its_offset(lab, limit, rule, words):
    run = run_with("frequency", limit_absolute=limit, decision_rule=rule)
    assert steps.verdict_of(run) == words
    assert worst_share(steps.stage_of(run).certified) == pytest.approx(2.4e-12 / limit, rel=0.03)


@pytest.mark.long
@pytest.mark.parametrize(
    ("key", "settings", "said"),
    [
        ("iso9513", {"class_needed": "0.2"}, "the needed class 0.2 is not met"),
        ("frequency", {"limit_absolute": 2e-12, "decision_rule": "simple"}, "±2 × 10⁻¹²"),
    ],
)
def test_a_specification_s_requirement_reaches_the_certificate(lab, key, settings, said):
    example = example_run(key)
    document = steps.of_one_section(procedure=key, settings={**example.settings, **settings})
    run = steps.started(document, key)
    for table, cells in example.all_cells.items():
        steps.enter(run, cells, key=table)
    certificate = certify(run)
    printed = " ".join(text_of_pdf(certificate.pdf.read()).split())
    assert said in printed and "rests on the laboratory’s specification: List 1" in printed
    assert b"conformity>fail<" in certificate.dcc.read()
    assert list(lab_faults()) == []
    assert from_run.drafted_from(run)["sections"][0]["settings"].items() >= settings.items()


def test_a_class_that_the_run_chose_is_not_cited_as_the_specification_s(lab):
    example = example_run("iso9513")
    run = steps.started(steps.of_one_section(procedure="iso9513", settings=example.settings), "iso9513")
    for table, cells in example.all_cells.items():
        steps.enter(run, cells, key=table)
    before = steps.stage_of(run)
    Section.objects.update(settings={**example.settings, "class_needed": "1"})
    after = steps.stage_of(run)
    assert "set for this calibration" in str(after.statement().summary.remark)
    assert "Verdict on the cover: was Class 0.5, is now Pass." in map(str, result_changes(before, after))


def test_a_failed_class_satisfies_an_order_for_a_verdict_and_shows_in_the_manager_s_table(technician):
    run = run_with("iso9513", class_needed="0.2")
    item = factories.order_of(run.instrument, terms={"decision_rule": "simple"}).items.get()
    add_run(actor=technician, item=item, run=run)
    run.refresh_from_db()
    assert obstacles(run) == obstacles(run, [steps.stage_of(run)]) == []
    review = draft_review(run)
    assert [(each.words, each.tone) for each in waiting.verdicts_of(review)] == [("Fail: Class 0.5", "bad")]
    assert waiting._worst_percent(review) == 161
