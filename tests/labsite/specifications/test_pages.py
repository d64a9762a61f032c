"""Specifications in the pages: writing, approving and offering one, and starting and answering a run."""

import pytest

from labsite.calibrations.models import Budget, Run, Specification
from labsite.example.records import add_customer, submit
from labsite.example.specified import fill_in
from labsite.orders.start_form import StartTogetherForm
from labsite.orders.starting import plan_by_specification
from labsite.procedures.services import approve_version
from labsite.procedures.specifications.selectors import offered_specification
from labsite.runs import readings
from labsite.runs.grid import starting_table
from labsite.runs.procedures import grid_columns, reference_links, table_keys
from labsite.runs.specified import specified_sections, start_specified_run
from labsite.runs.views.sections import reference_ids
from tests import factories
from tests.certificates.steps import edit
from tests.forms import Form
from tests.labsite.orders.steps import text_of
from tests.labsite.specifications.steps import (
    GOOD,
    approved,
    caliper,
    departures_of,
    enter,
    instrument_of,
    of_one_section,
    references_of,
    stage_of,
    started,
    verdict_of,
)
from uncertainty.library.examples import example_runs
from uncertainty.library.specifications import example_specifications

POINTS = "sections.0.points"
NAMED = {"title": "Made up", "name": "List 1"}


@pytest.fixture
def browser(signed_in, technician):
    return signed_in(technician)


@pytest.fixture
def editor(browser):
    """That of a new specification for the library's caliper, in mm."""
    approved()
    return Form(browser, f"/specifications/new/?procedure={Budget.objects.get().pk}&unit=mm", "title")


def last_section():
    return Specification.objects.latest("pk").latest_version().document["sections"][0]


def limits(lower, upper):
    return {"E": {"lower": lower, "upper": upper}}


@pytest.mark.parametrize(
    "text",
    [
        "Nominal value\tMembers\tTolerance\n21.3\t20+1.3\t±0.02\n150\t150\t±0.03\n",
        "nominal [mm];members;lower(E) [µm];upper(E) [µm]\r\n21,3;20+1.3;-20;20\r\n150;150;-30;30",
        "Anma değeri;Elemanlar;Alt sınır [µm];Üst sınır (µm)\n21,3;20+1.3;-20;20\n150;150;-30;30",
        "1\t21.3\t20+1.3\t-0.02\t0.02\n\n2\t150\t150\t−0.03\t+0.03\n\t\t\t\t\n",
        "point;nominal [mm];members;lower(E) [mm];upper(E) [mm]\n1\t21,3\t20+1.3\t-0,02\t0,02\n2;150;150;-0,03;0,03",
        "point;nominal [mm];members;lower(E) [mm];upper(E) [mm]\n"
        "Nominal\tMembers\tTolerance (mm)\n21.3\t20+1.3\t.02\n150\t150\t.03",
    ],
)
def test_limits_are_pasted_from_a_spreadsheet(editor, text):
    response = editor.send(**NAMED, **{POINTS: text})
    assert response.status_code == 302, text_of(response)
    assert last_section()["points"] == [
        {"nominal": 21.3, "members": "20+1.3", "limits": limits(-0.02, 0.02)},
        {"nominal": 150, "members": "150", "limits": limits(-0.03, 0.03)},
    ]


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({POINTS: "nominal;MPE\n20;0.02"}, "The column “MPE” is not known"),
        ({POINTS: "nominal;lower(E)\n20;±0.02"}, "belongs in a column headed “tolerance”"),
        (
            {POINTS: "nominal;lower(E);upper(E)\n20;-0.1;0.1\n50;0.02;-0.02"},
            "Row 2: The lower limit is above",
        ),
        ({POINTS: "point;nominal\na;20\na;50"}, "“a” is there twice"),
        ({POINTS: "nominal;upper(E)\n20;0.1\n50;high"}, "high"),
        ({"sections.0.limits.E.lower": "1", "sections.0.limits.E.upper": "0"}, "The lower limit is above"),
        ({"sections.0.terms.dl_M.1": "-5"}, "must be at least 0"),
        ({"sections.0.range_low": "10", "sections.0.range_high": "5"}, "must end above its start"),
    ],
)
def test_what_cannot_be_right_is_refused_with_all_that_was_typed(editor, typed, said):
    response = editor.send(**NAMED, **typed)
    assert said in text_of(response)
    assert 'value="List 1"' in response.text
    assert 'aria-invalid="true"' in response.text
    assert Specification.objects.count() == 1


def test_a_new_unit_is_shown_beside_the_figures_before_they_are_saved(editor):
    typed = {**NAMED, "sections.0.unit": "in", "sections.0.limits.E.upper": "0.001"}
    response = editor.send(**typed)
    assert "You changed a unit" in text_of(response)
    assert "upper limit [in]" in text_of(response)
    editor.send(**typed, section=response.context["form"].parts[0].opened, **{POINTS: ""})
    assert (last_section()["units"], last_section()["limits"]) == ({"E": "in"}, {"E": {"upper": 0.001}})


def test_sections_are_added_and_removed_without_losing_what_was_typed(editor, browser):
    form = editor.send(**NAMED, add="", added="pressure", **{"sections.0.resolution": "0.02"}).context["form"]
    assert [part.outline.blank.procedure for part in form.parts] == ["budget", "pressure"]
    assert (form["title"].value(), form["sections.0.resolution"].value()) == ("Made up", "0.02")
    typed = {"section": [part.opened for part in form.parts], "sections.1.resolution": "0.5"}
    form = editor.send(**typed, remove="0").context["form"]
    assert [part.outline.blank.procedure for part in form.parts] == ["pressure"]
    assert form["sections.0.resolution"].value() == "0.5"


@pytest.mark.parametrize("key", example_specifications())
def test_the_editor_loses_nothing_of_an_example(browser, key):
    specification = approved(example_specifications()[key])
    response = Form(browser, f"/specifications/{specification.pk}/versions/1/edit/", "title").send()
    assert response.status_code == 302, text_of(response)
    assert specification.latest_version().document == specification.versions.get(number=1).document
    assert "does not fit" not in text_of(browser.get(response.url))


def test_the_manager_sees_what_changed_and_approves_with_a_password(signed_in, technician, manager):
    specification = approved()
    address = f"/specifications/{specification.pk}/versions/"
    typed = {"sections.0.limits.E.upper": "0.04", "sections.0.terms.dl_M.1": "8", "checks": "Jaws undamaged"}
    Form(signed_in(technician), f"{address}1/edit/", "title").send(**typed)
    shown = text_of(signed_in(manager).get(f"{address}2/approve/"))
    assert "limits for all points ±0.03 mm −0.03 … 0.04 mm" in shown
    assert "Mechanical effects (±) 5 µm 8 µm" in shown
    approval = Form(signed_in(manager), f"{address}2/approve/", "password")
    approval.send(password="wrong")
    assert specification.approved_version().number == 1
    approval.send(password=factories.PASSWORD)
    assert specification.approved_version().number == 2


@pytest.mark.parametrize(
    "key",
    [
        pytest.param(key, marks=() if key in ("caliper", "pressure", "multimeter") else pytest.mark.long)
        for key in example_runs()
    ],
)
def test_a_run_that_is_saved_as_a_specification_is_repeated_by_it(browser, manager, key):
    run = factories.example_run(key)
    response = Form(browser, f"/runs/{run.pk}/specification/", "title").send(name="Data sheet")
    assert response.status_code == 302, text_of(response)
    run.instrument.refresh_from_db()
    approve_version(actor=manager, version=run.instrument.specification.latest_version())
    before = run.first_section
    references = {role: link.reference for role, link in reference_links(before).items()}
    settings = [each for each in before.calibration.settings() if each.is_reading]
    again = Run(
        instrument=run.instrument,
        temperature_start=run.temperature_start,
        temperature_end=run.temperature_end,
        seed=1,
    )
    asked = {each.path for each in specified_sections(again)[0].calibration.settings()}
    measured = {1: {each.path: each.value_in(before.settings) for each in settings if each.path in asked}}
    start_specified_run(actor=run.measured_by, run=again, references=references, measured=measured)
    for table_key in table_keys(before):
        table = readings.current_table(before, "as_found", table_key)
        names = [column.name for column in table.columns]
        kept = [names.index(column.name) for column in grid_columns(again.first_section, key=table_key)]
        enter(again, [[row[at] for at in kept] for row in table.rows], key=table_key)
    assert stage_of(again).certified.all_lines == stage_of(run).certified.all_lines
    assert (verdict_of(again), departures_of(again)) == (verdict_of(run), [])


def test_an_instrument_is_offered_the_specification_of_its_maker_and_model(browser):
    specification = approved()
    one, other = (
        edit(instrument_of(specification, model=model), specification=None) for model in ("dc 150", "DC-150")
    )
    stranger = edit(instrument_of(specification, model="DC-200"), specification=None)
    assert "have a specification" not in text_of(browser.get(stranger.get_absolute_url()))
    Form(browser, one.get_absolute_url(), "instrument").send(instrument=one.pk)
    assert list(specification.instruments.all()) == [one]
    assert "1 instrument of this maker and model has no" in text_of(
        browser.get(specification.get_absolute_url())
    )
    browser.post(f"/specifications/{specification.pk}/assign/")
    assert set(specification.instruments.all()) == {one, other}


def test_a_customers_own_specification_is_offered_to_no_other_customer(technician):
    general, own = approved(), approved(caliper(source={"kind": "customer", "name": "Their drawing"}))
    theirs = instrument_of(own)
    assert offered_specification(theirs) == own
    assert (
        offered_specification(instrument_of(general, customer=add_customer("Other", technician=technician)))
        == general
    )


def test_an_item_starts_from_its_specification_and_its_checks_are_answered_on_the_grid(browser, manager):
    item = factories.order_of(instrument_of(approved()), terms={"decision_rule": "rss"}).items.get()
    references_of()
    address = browser.get(f"{item.get_absolute_url()}start/").url
    grid = Form(browser, address, "temperature_start").send(temperature_start="20", humidity="45").url
    run = Run.objects.get()
    assert (run.order_link.item, run.decision_rule) == (item, "rss")
    form = Form(browser, grid, "cell")
    assert form.fields["cell"][3:6] == ["2", "20+1.3", ""]
    form.send(stay="")
    assert not readings.has_readings(run.first_section, "as_found")
    form = Form(browser, grid, "cell")
    form.fields["cell"][2::3] = ["0", "21.3", "70", "120", "150"]
    live = browser.post(f"{grid}so-far/", {**form.fields, "check-2": "no"}).json()["summary"]
    assert "Fail" in live
    assert "Slider moves freely" in live
    form.send(**{"check-1": "yes"}, stay="")
    assert "not answered: Slider moves freely" in text_of(browser.get(run.get_absolute_url()))
    Form(browser, run.get_absolute_url(), "check-2").send(**{"check-2": "yes"})
    assert verdict_of(run) == "Pass"
    assert "changes the saved answer" in text_of(
        Form(browser, grid, "cell").send(**{"check-1": "no"}, stay="")
    )


def test_the_review_shows_departures(signed_in, manager):
    run = fill_in(started(unit="mm", resolution=0.05), GOOD)
    page = signed_in(manager).get(f"/review/{submit(run, manager=manager, simulate_now=False).pk}/")
    assert "Resolution of the item is 0.05 mm, where the specification has 0.01 mm." in text_of(page)


def test_a_multimeters_ranges_are_made_with_its_first_run_and_share_one_calibrator(browser):
    ranges = [("DC 200 mV", "mV", 200, 0.1), ("DC 20 V", "V", 20, 0.01)]
    document = of_one_section()
    document["sections"] = [
        {"procedure": "multimeter", "range_name": name, "unit": unit, "range_high": top, "resolution": step}
        | {"settings": {"inputs": {"a": 0.5, "b": 2}}, "points": [{"values": {"x_s": top / 2}}]}
        for name, unit, top, step in ranges
    ]
    instrument = instrument_of(approved(document))
    references_of("multimeter")
    address = browser.get(f"/runs/new/?instrument={instrument.pk}").url
    form = Form(browser, address, "temperature_start")
    assert [name for name in form.fields if name.startswith(("references", "settings"))] == [
        "references.1.x_s"
    ]
    form.send(temperature_start="23")
    run = Run.objects.get()
    assert [
        (each.name, each.unit, each.capacity, each.resolution) for each in instrument.ranges.all()
    ] == ranges
    enter(run, ["1 100 100.4"])
    judged = stage_of(run).certified.lines[0].conformity
    assert (stage_of(run).certified.unit, judged.upper) == ("mV", pytest.approx(0.005 * 100.4 + 2 * 0.1))


def test_a_run_without_a_specification_takes_its_instruments_unit(browser):
    plain = factories.example_run("thermometer")
    instrument = edit(plain.instrument, unit="°F", resolution=0.18)
    address = f"/runs/new/?instrument={instrument.pk}&procedure={plain.first_section.budget_version_id}"
    assert "[Δ°F]" in text_of(browser.get(address))
    Form(browser, address, "temperature_start").send(
        temperature_start="23", **{"settings.inputs.E_max": "0.9"}
    )
    run = Run.objects.latest("pk")
    assert [column.header for column in grid_columns(run.first_section)] == ["point", "t_s [°F]", "t_x [°F]"]
    rows = readings.current_table(plain.first_section, "as_found").rows
    enter(
        run,
        [
            [label, *(f"{1.8 * float(cell) + 32:.6f}" if cell else "" for cell in cells)]
            for label, *cells in rows
        ],
    )
    for celsius, fahrenheit in zip(
        stage_of(plain).certified.lines, stage_of(run).certified.lines, strict=True
    ):
        assert fahrenheit.value == pytest.approx(1.8 * celsius.value)
        assert fahrenheit.expanded_uncertainty == pytest.approx(1.8 * celsius.expanded_uncertainty)
        assert fahrenheit.conformity.upper == pytest.approx(0.9)


def test_in_turkish_an_edited_table_keeps_its_decimal_commas_apart_from_its_members(browser, technician):
    specification = approved()
    edit(technician, language="tr")
    form = Form(browser, f"/specifications/{specification.pk}/versions/1/edit/", "title")
    assert "2;21,3;20+1.3;-0,02;0,02" in form.fields[POINTS][0]
    form.send(**{POINTS: form.fields[POINTS][0] + "6;1,3;1.3;;0,015"})
    before, after = (
        version.document["sections"][0]["points"] for version in specification.versions.order_by("pk")
    )
    assert after == [*before, {"nominal": 1.3, "members": "1.3", "limits": {"E": {"upper": 0.015}}}]


@pytest.mark.long
def test_a_machines_run_of_several_sections_is_saved_and_repeated(browser, manager):
    run = factories.machine_run()
    response = Form(browser, f"/runs/{run.pk}/specification/", "title").send(name="ISO 7500-1")
    assert response.status_code == 302, text_of(response)
    approve_version(actor=manager, version=Specification.objects.get().latest_version())
    browser.post(f"/runs/{run.pk}/repeat/")
    again = Run.objects.latest("pk")
    assert (again.specification_version.number, departures_of(again)) == (1, [])
    for before, section in zip(run.sections(), again.sections(), strict=True):
        assert section.heading == before.heading
        assert reference_ids(section) == reference_ids(before)
        steps = [float(row[0]) for row in readings.current_table(before, "as_found").rows]
        assert [float(row[0]) for row in starting_table(section).rows] == steps


def test_each_direction_of_a_torque_tool_has_its_own_reference(browser):
    instrument = instrument_of(approved(example_specifications()["torque-indicating"]))
    references_of("torque-indicating")
    page = browser.get(f"/runs/new/?instrument={instrument.pk}", follow=True)
    item = factories.order_of(instrument).items.get()
    together = StartTogetherForm([plan_by_specification(item, instrument.specification)])
    for form in (page.context["form"], together):
        labels = [str(field.label) for name, field in form.fields.items() if name.startswith("reference")]
        assert len(labels) == 2
        assert "Anticlockwise: Torque measuring device" in labels[1]
