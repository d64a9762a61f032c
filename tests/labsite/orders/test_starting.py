"""Starting an order's ticked items together."""

import re

import pytest

from labsite.audit.verification import record_faults
from labsite.calibrations.models import Run
from labsite.equipment.models import Instrument, Reference
from labsite.equipment.services import save_instrument, save_reference
from labsite.example.records import add_customer
from labsite.procedures.specifications.selectors import blank_section_for
from labsite.procedures.specifications.services import create_specification
from labsite.runs.procedures import reference_links
from labsite.runs.settings import shown_settings
from tests import factories
from tests.certificates.steps import days_ago, edit
from tests.forms import Form
from tests.labsite.orders.steps import text_of
from tests.labsite.specifications.steps import GOOD, approved, caliper, instrument_of, references_of
from uncertainty.library.specifications import example_specifications

ROOM = {"temperature_start": "20,3", "humidity": "45"}


@pytest.fixture
def blocks(lab):
    return references_of()["l_s"]


@pytest.fixture
def order(blocks):
    """Three calipers with a specification."""
    specification = approved()
    instruments = [instrument_of(specification) for _ in range(3)]
    return factories.order_of(*instruments, terms={"decision_rule": "binary"}, order_number="PO 5")


def page_of(order, *numbers, by=""):
    return f"/orders/{order.pk}/start/?by={by}" + "".join(f"&item={number}" for number in numbers)


def bare(technician, serial_number, **fields):
    customer = add_customer("Example Materials Testing", technician=technician)
    instrument = Instrument(customer=customer, name="Item", serial_number=serial_number, **fields)
    return save_instrument(actor=technician, instrument=instrument)


def test_ticked_items_start_once_with_one_choice(browser, order, blocks, manager):
    thermometer = Reference(name="Room", serial_number="T-1", unit="°C", is_other_equipment=True)
    save_reference(actor=manager, reference=thermometer)
    form = Form(browser, page_of(order, 1, 3), "humidity")
    led_to = form.send(**ROOM, other_equipment=thermometer.pk).url
    assert form.send(**ROOM, other_equipment=thermometer.pk).url == led_to
    runs = list(Run.objects.order_by("pk"))
    assert [run.order_link.item.number for run in runs] == [1, 3]
    assert led_to == f"/runs/{runs[0].pk}/readings/"
    for run in runs:
        assert (run.temperature_start, run.temperature_end, run.humidity) == (20.3, None, 45)
        assert (run.order_number, run.decision_rule, run.equipment()) == ("PO 5", "binary", [thermometer])
        assert reference_links(run.first_section)["l_s"].reference == blocks
    assert led_to in browser.get(order.get_absolute_url()).text
    assert browser.get(page_of(order, 1, 3)).url == order.get_absolute_url()
    assert list(record_faults()) == []


def test_an_old_tab_starts_nothing(browser, order):
    old = Form(browser, page_of(order, 1, 2), "humidity")
    Form(browser, page_of(order, 2), "humidity").send(**ROOM)
    assert "have changed since you opened" in text_of(old.send(**ROOM))
    assert Run.objects.count() == 1


def test_what_would_block_approval_is_said_before_anything_starts(browser, order, blocks):
    edit(blocks.certificates.get(), valid_until=days_ago(1))
    form = Form(browser, page_of(order, 1, 2), "humidity")
    page = form.send(temperature_start="31", humidity="45")
    assert text_of(page).count("was out of calibration") == 1
    assert "31 °C" in text_of(page).replace("\xa0", " ")
    despite = re.search(r'name="despite" value="(\w+)"', page.text)[1]
    form.send(temperature_start="35", humidity="45", despite=despite)
    assert not Run.objects.exists()
    form.send(temperature_start="31", humidity="45", despite=despite)
    assert Run.objects.count() == 2


def test_a_set_that_was_brought_in_without_its_members_is_named_before_anything_starts(
    browser, order, blocks
):
    edit(blocks.certificates.get(), members=[], expanded=0.0001)
    page = Form(browser, page_of(order, 1, 2), "humidity").send(**ROOM)
    assert text_of(page).count("names the members of a set, and the certificate") == 1
    assert not Run.objects.exists()


def test_an_item_whose_specification_is_not_approved_is_left_out(browser, order, technician):
    waiting = create_specification(actor=technician, document=caliper(title="Other")).specification
    edit(order.items.get(number=2).instrument, specification=waiting)
    assert "not started: The specification “Other” is not approved" in text_of(
        browser.get(page_of(order, 1, 2))
    )
    Form(browser, page_of(order, 1, 2), "humidity").send(**ROOM)
    assert Run.objects.get().order_link.item.number == 1


def test_an_instrument_is_offered_the_specification_of_its_model_and_keeps_it(browser, blocks, technician):
    specification = approved()
    order = factories.order_of(bare(technician, "A", maker="Example Tools", model="DC-150"))
    Form(browser, page_of(order, 1), "humidity").send(**ROOM)
    assert Run.objects.get().instrument.specification == specification


def test_items_without_a_specification_start_from_one_procedure(browser, order, technician):
    fine = bare(technician, "A", unit="mm", resolution=0.01)
    mixed = factories.order_of(fine, bare(technician, "B"), order.items.first().instrument)
    asked = browser.get(page_of(mixed, 1, 2, 3))
    assert 'name="humidity"' not in asked.text
    by = re.search(r'value="(\d+)">Caliper against', asked.text)[1]
    typed = {"unit": "mm", "capacity": "150", "resolution": "0.05", "settings.inputs.E_max": "0.1"}
    form = Form(browser, page_of(mixed, 1, 2, 3, by=by), "humidity")
    assert len([name for name in form.fields if name.startswith("reference-")]) == 1
    sent = form.send(**ROOM, **typed)
    assert sent.status_code == 302, text_of(sent)
    first, second, third = Run.objects.order_by("pk")
    assert (first.instrument.resolution, first.instrument.capacity) == (0.01, 150)
    assert (second.instrument.resolution, second.instrument.unit) == (0.05, "mm")
    assert second.first_section.settings["inputs"]["E_max"] in (0.1, [0.1])
    assert (second.specification_version, bool(third.specification_version)) == (None, True)


@pytest.mark.parametrize("key", ["pressure", "iso7500"])
def test_a_built_in_procedure_takes_each_item_s_own_figures(browser, technician, key):
    earlier = factories.example_run(key)
    like = earlier.instrument
    other = bare(technician, "A", unit=like.unit, capacity=like.capacity, resolution=2 * like.resolution)
    order = factories.order_of(like, other)
    sent = Form(browser, page_of(order, 1, 2, by=key), "humidity").send(
        **ROOM, **{"settings.direction": "tension"}
    )
    assert sent.status_code == 302, sent.context["form"].errors
    second, first = (run.first_section for run in Run.objects.all()[:2])
    assert first.settings["resolution"] == like.resolution
    assert second.settings == first.settings | {"resolution": 2 * like.resolution}


def test_one_typed_limit_is_never_read_in_another_unit(browser, order, technician):
    by = order.items.first().instrument.specification.latest_version().content.sections[0].procedure
    by = blank_section_for(by).budget_version_id
    mixed = factories.order_of(
        bare(technician, "A", unit="mm"), bare(technician, "B", unit="in"), bare(technician, "C")
    )
    typed = {**ROOM, "settings.inputs.E_max": "0.001", "resolution": "0.0005"}
    refused = Form(browser, page_of(mixed, 1, 2, by=by), "humidity").send(**typed)
    assert "different units: in, mm" in text_of(refused)
    form = Form(browser, page_of(mixed, 3, by=by), "humidity")
    asked_again = form.send(**typed, unit="in")
    assert "The settings are now in in" in text_of(asked_again)
    assert "[in]" in text_of(asked_again)
    assert not Run.objects.exists()
    form.send(**typed, unit="in", shown_unit="in")
    assert Run.objects.get().first_section.unit == "in"


def test_the_sections_of_one_procedure_share_a_reference_and_are_measured_in_turn(browser, blocks):
    document = caliper({"title": "Outside jaws"}, checks=[])
    document["sections"].append(document["sections"][0] | {"title": "Inside jaws"})
    specification = approved(document)
    order = factories.order_of(instrument_of(specification), instrument_of(specification))
    address = Form(browser, page_of(order, 1, 2), "humidity").send(**ROOM).url
    visited = []
    for button in ("finish", "next"):
        visited.append(address)
        grid, readings = Form(browser, address, "cell"), iter(GOOD)
        address = grid.send(cell=[cell or next(readings) for cell in grid.fields["cell"]], **{button: ""}).url
    first, second = Run.objects.order_by("pk")
    assert visited == [f"/runs/{first.pk}/readings/", f"/runs/{first.pk}/readings/?section=2"]
    assert (first.state, address) == ("submitted", f"/runs/{second.pk}/readings/")


def test_what_is_read_once_for_each_item_is_typed_on_its_grid(browser):
    references_of("torque-setting")
    order = factories.order_of(instrument_of(approved(example_specifications()["torque-setting"])))
    assert "measured for each item" in text_of(browser.get(page_of(order, 1)))
    address = Form(browser, page_of(order, 1), "humidity").send(**ROOM).url
    assert "will state a deviation" not in text_of(browser.get(address))
    grid = Form(browser, address, "cell")
    cells = [cell or "20" for cell in grid.fields["cell"]]
    typed = {f"once-inputs.b_{name}": "0,1" for name in ("rep", "od", "int")}

    refused = grid.send(cell=cells, **typed, **{"once-inputs.b_l": "O.2"})
    assert (
        "Range due to the loading point" in re.search(r'notice bad" role="alert">\s*<p>(.*)', refused.text)[1]
    )
    assert 'value="O.2"' in refused.text
    assert not Run.objects.get().first_section.settings.get("inputs", {}).get("b_rep")

    stale = Form(browser, address, "cell")
    assert Form(browser, address, "cell").send(cell=cells, **typed).url == address
    assert "Say why" in stale.send(cell=cells, **{"once-inputs.b_rep": "0.3"}).text
    assert re.findall(r'name="once-([^"]*)"', browser.get(address).text) == ["inputs.b_l"]
    Form(browser, address, "cell").send(**{"once-inputs.b_l": "0.2"})
    shown = dict(shown_settings(Run.objects.get().first_section))
    assert [value for label, value in shown.items() if "Range due to" in label] == [
        "0.1",
        "0.1",
        "0.1",
        "0.2",
    ]
    assert "Read once" not in text_of(browser.get(address))
