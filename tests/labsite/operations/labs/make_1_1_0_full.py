"""Makes 1.1.0-full.zip and 1.1.0-full.sqlite3.xz: one made-up lab, as a backup and as its SQLite file.

It uses the private names of release 1.1.0 and runs on no other. From the repository's root:

    old=$(mktemp -d) && git archive fd97694 | tar -x -C "$old"
    PYTHONPATH="$old" .venv/bin/python tests/labsite/operations/labs/make_1_1_0_full.py

The users are `technician`, `assistant` (a technician with no authorisation), `manager` and `admin`, with the
password of tests/factories.py. That and the seal's key are for tests only. The manager authorised the technician
to measure and themselves to approve, by every procedure. The assistant's one authorisation is void.

The scope has these lines:

    force, force: transducers, length, length: extensometers, frequency, resistance, DC voltage: meters
                              Each is exactly some procedure's quantity
    Basınç                    Pressure, typed in Turkish
    mass                      The weights' quantity. Balances ("mass: balances") have no line of their own
    torque                    No procedure has it
    temperature               Out of force
    temperature: thermometers Added after the first certificate of `became-accredited`

Each instrument's serial number names its case. Runs are of 10 June 2026, but for the first of `due-date`.
Certificates in the ordinary course of work:

    sections                  A machine in tension and compression, each in two parts, in both languages. A third
                              section was removed
    as-left                   A gauge that fails as found and passes as left, with a replacement that corrects a
                              reading. It is on order PO-1, whose certificates were mailed. Its item has an
                              attachment. Its first run has two, and one was removed after the issue
    withdrawn                 A gauge on order PO-1. The notice to the customer is queued
    long-log                  A frequency standard, whose batch of readings is stored compressed

Wrong or misleading figures that 1.1.0 issues:

    two-readings              Two readings at a fixed k = 2
    few-dof                   A machine whose series scatter, so that k = 2 covers under 94 % at its steps
    one-standard-twice        One resistor fills two roles, and its errors count as independent
    series-disagree           An input's three series disagree, and only the scatter within them counts
    large-chi-square          A weighted line that its points miss by far
    rounded-down              U = 0.149 is stated as 0.1
    dial-high                 A dial reads 0.5 bar high of 10 bar everywhere, and passes 1 % with E = 0
    error-span                A gauge passes 0.5 % with a guard band by sequence C
    warm-ring                 A proving ring at 33 °C, certified at 20 °C, gives class 0.5
    stated-drift              A force reference's stated drift of 0.2 % counts as a change, not a half-width
    class-00-from-60          ISO 376 class 00 from 60 % up, with no step at half
    few-steps                 ISO 9513 with five steps over two tenfold stretches, and a change of 3 K
    balance-tenth             A balance of 220 g, loaded to 20 g. It is accredited through the line `mass`
    phase-log                 Phase readings, with no word of which signal starts the counter
    two-certificates          A multimeter whose calibrator has two certificates with a value, and no stated drift

Untrue claims that 1.1.0 issues:

    section-without-limits    A multimeter on order PO-2, for pass or fail. One range passes. The other has no
                              limits, and is 16 times out
    out-of-service            A gauge whose reference was taken out of service before the approval
    micrometer, caliper       Accredited through the gauge blocks' line, `length`
    became-accredited         A thermometer outside the scope, and its replacement, which is inside
    due-date                  A gauge certified in March with 24 months, and in June with 6. It is due in March 2028
    own-replacement           The manager started, submitted and approved the replacement, and then withdrew it
    unauthorised-hand         The assistant entered the readings of the technician's run
    rule-changed              On order PO-2. Its item's rule was changed after the issue

Runs without a certificate:

    open-draft                A machine with one series of three
    open-multimeter-draft     A multimeter with its simulation queued
    open-returned             A gauge on order PO-2
    open-submitted            A gauge
    open-machine              A machine, submitted
    open-multimeter           A multimeter, submitted and simulated
    open-out-of-service       A draft of a gauge with the reference of `out-of-service`
    open-cancelled            A machine without readings
    open-replacement          A gauge's certificate, and a submitted run that would replace it
    dial-high                 A draft that would replace its certificate
"""

import copy
import lzma
import os
import sqlite3
import tempfile
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

from labsite import __version__
from labsite.cli.demo import use_demo_settings
from labsite.cli.startup import open_lab

LABS = Path(__file__).parent
DAY = date(2026, 6, 10)
YEAR = timedelta(days=365)
FEW_TRIALS = {"trials": 2**13, "seed": 1, "sampler": "sobol"}
SITE = "https://lab.example.org"

if __name__ != "__main__" or __version__ != "1.1.0":
    raise SystemExit("Run this as a script, on release 1.1.0.")

# Django must have its folder before any model is imported.
folder = tempfile.TemporaryDirectory()
os.environ["LABSITE_DATA"] = folder.name
use_demo_settings()
open_lab()

# ruff: noqa: E402
from django.conf import settings as site_settings
from labsite.calibrations.authorisations.services import authorise, change_authorisation
from labsite.calibrations.budgets.services import create_budget, install_library
from labsite.calibrations.repeatability.services import store_study
from labsite.calibrations.runs.procedures import grid_columns
from labsite.calibrations.runs.recording import add_readings
from labsite.calibrations.runs.sections import add_section, remove_section
from labsite.calibrations.runs.services import cancel_run, create_run, return_run, simulate_run, submit_run

from certificates.services import start_replacement, withdraw_certificate
from labsite.accounts.models import Role
from labsite.accounts.services import create_token
from labsite.calibrations.models import Authorisation, Budget, FurtherSection, Run, Stage
from labsite.common.uploads import Upload
from labsite.equipment import services as equipment
from labsite.equipment.models import Instrument, Reference, ReferenceCertificate, ScopeLine
from labsite.example import records
from labsite.lab.services import save_lab
from labsite.mail import letters, outbox
from labsite.mail.services import release
from labsite.operations.backup import write_backup
from labsite.orders import runs as ordered
from labsite.orders.attachments import attach, remove_attachment
from labsite.orders.models import Item, Order
from labsite.orders.services import record_return, save_item, save_order
from tests import factories
from tests.certificates.steps import correct
from tests.mail_server import mail_server
from uncertainty import library
from uncertainty.library.examples import example_run
from uncertainty.procedures.examples import cells_of
from uncertainty.procedures.iso7500.examples import whole_machine
from uncertainty.tables.types import Table

lab = factories.make_lab()
admin, manager, technician = map(factories.person, (Role.ADMINISTRATOR, Role.MANAGER, Role.TECHNICIAN))
assistant = factories.person(Role.TECHNICIAN, "assistant")
customer = records.add_customer("Example Materials Testing", technician=technician)


def add_scope(quantity, unit, low, high, actor=manager, **fields):
    line = ScopeLine(quantity=quantity, unit=unit, range_low=low, range_high=high, **fields)
    return equipment.save_scope_line(actor=actor, line=line)


def add_reference(name, unit, *certificates):
    """The last certificate is of January 2026, and each other is a year older than the next."""
    serial = f"REF-{Reference.objects.count() + 1:03}"
    reference = Reference(name=name, maker="Example Standards", serial_number=serial, unit=unit)
    equipment.save_reference(actor=manager, reference=reference)
    for year, figures in enumerate(certificates, 2027 - len(certificates)):
        add_certificate(reference, year, figures)
    return reference


def add_certificate(reference, year, figures):
    day = date(year, 1, 15)
    certificate = ReferenceCertificate(
        reference=reference,
        number=f"NMI-{year}-{reference.serial_number[-3:]}",
        issuer="Example Metrology Institute",
        calibrated_on=day,
        valid_until=day + 2 * YEAR,
        **figures,
    )
    equipment.save_reference_certificate(actor=manager, certificate=certificate)


_example_references = {}


def example_reference(data):
    """A transducer's two directions are certificates of one reference."""
    if data.name not in _example_references:
        _example_references[data.name] = add_reference(data.name, data.unit)
    reference = _example_references[data.name]
    if not reference.certificates.filter(direction=data.direction).exists():
        figures = data.model_dump(exclude={"name", "unit", "previous_value"}, exclude_defaults=True)
        if data.previous_value is not None:
            add_certificate(reference, 2025, figures | {"value": data.previous_value})
        add_certificate(reference, 2026, figures)
    return reference


def references_of(given):
    return {role: example_reference(data) for role, data in given.references.items()}


def add_item(serial, name, **fields):
    item = Instrument(
        customer=customer, name=name, maker="Example Instruments", model="M-1", serial_number=serial, **fields
    )
    return equipment.save_instrument(actor=technician, instrument=item)


def enter(section, rows, stage=Stage.AS_FOUND, key="", actor=technician):
    table = Table(grid_columns(section, key=key), [[str(cell) for cell in row] for row in rows])
    add_readings(actor=actor, run=section.run, section=section.number, stage=stage, key=key, table=table)


def enter_all(section, tables):
    for key, rows in tables.items():
        if rows:
            enter(section, rows, key=key)


def add_run(item, procedure, references, tables, **details):
    day = details.get("calibrated_on", DAY)
    usual = {"received_on": day - timedelta(days=1), "calibrated_on": day, "seed": 1, "with_annex": False}
    usual |= {"temperature_start": 22.8, "temperature_end": 23.1, "humidity": 45}
    run = Run(instrument=item, procedure=procedure, **usual | details)
    create_run(actor=technician, run=run, references=references)
    enter_all(run, tables)
    return run


def further(run, references, tables, **fields):
    section = FurtherSection(run=run, procedure=run.procedure, budget_version=run.budget_version, **fields)
    add_section(actor=technician, section=section, references=references)
    enter_all(section, tables)
    return section


def example(key, serial, *, rows=None, tables=None, references=None, settings=None, item=None, **details):
    """The library's example run, but for what is given."""
    given = example_run(key)
    if given.library_key:
        details.setdefault("budget_version", Budget.objects.get(library_key=key).latest_version())
    start, end = given.temperatures
    record = {"name": given.instrument, **given.figures.model_dump(), **(item or {})}
    return add_run(
        add_item(serial, **record),
        given.procedure,
        references or references_of(given),
        given.all_cells | (tables or {}) | ({} if rows is None else {"": rows}),
        settings=given.settings | (settings or {}),
        **{"temperature_start": start, "temperature_end": end, **details},
    )


def gauge_run(item, error=0.01, *, reference=None, settings=None, **details):
    """Sequence C, with the same error at every point but zero. `error=None` enters no readings."""
    usual = {"unit": "bar", "span": 10, "resolution": 0.01, "kind": "gauge", "sequence": "C", "preloads": 1}
    usual |= {"limit_percent_of_span": 1, "decision_rule": "simple"}
    tables = {} if error is None else {"": gauge_rows(error)}
    references = {"reference": reference or piston}
    return add_run(item, "pressure", references, tables, settings=usual | (settings or {}), **details)


def gauge_rows(error, zero=0):
    return [[p, *[f"{p + (error if p else 0) + zero:.3f}"] * 2] for p in (0, 2.5, 5, 7.5, 10)]


def gauge_item(serial, **fields):
    return add_item(serial, "Pressure gauge 10 bar", unit="bar", capacity=10, resolution=0.01, **fields)


def gauge(serial, *arguments, **keys):
    return gauge_run(gauge_item(serial), *arguments, **keys)


def machine(serial, transducer, errors, **details):
    """`errors` has q in % for each of the three series. The machine is held at five forces up to 10 kN."""
    steps = [
        [force, *(cell for q in errors for cell in (force, f"{force / (1 + q / 100):.6f}"))]
        for force in (2, 4, 6, 8, 10)
    ]
    rows = [[0] * 7, *steps, [0] * 7]
    return example("iso7500", serial, rows=rows, references={"reference": transducer}, **details)


def add_transducer(name, **figures):
    """Without a polynomial it shows the force itself."""
    usual = {"range_low": 1, "range_high": 10, "expanded_percent": 0.05, "iso376_class": "0.5"}
    usual |= {"temperature": 25, "temperature_coefficient": 0.001, "stated_drift_percent": 0.02}
    return add_reference(name, "kN", usual | figures)


def add_procedure(title, equation, inputs, plan, *, unit="Ω", quantity="resistance", **keys):
    """It certifies y."""
    document = {
        "title": title,
        "equations": [equation],
        "monte_carlo": FEW_TRIALS,
        "outputs": {"y": {"unit": unit, "description": "Result"}},
        "inputs": {name: {"unit": unit, **given} for name, given in inputs.items()},
        "calibration": {"method": "Made-up comparison", "quantity": quantity, "certified": "y", **plan},
        **keys,
    }
    return create_budget(actor=technician, document=document)


def resistor(serial, version, references, rows):
    return add_run(add_item(serial, "Resistor"), "budget", references, {"": rows}, budget_version=version)


def submit(run):
    return records.submit(run, manager=manager)


def issue(run):
    return records.issue(submit(run), manager=manager, site_url=SITE)


def add_order(number, *runs, **terms):
    order = Order(
        customer=customer, order_number=number, received_on=DAY, promised_on=DAY + timedelta(days=14)
    )
    order.contact_name, order.contact_email = "Buyer", "buyer@customer.example"
    save_order(actor=technician, order=order)
    for run in runs:
        add_to(order, run, **terms)
    return order


def add_to(order, run, **terms):
    item = save_item(actor=technician, item=Item(order=order, instrument=run.instrument, **terms))
    ordered.add_run(actor=technician, item=item, run=run)
    run.refresh_from_db()
    return item


def set_up():
    lab.accreditation_body, lab.accreditation_number = "Example Accreditation Body", "EX-0001-K"
    lab.wording_en = "The laboratory, its accreditation and its customers are made up."
    lab.wording_tr = "Laboratuvar, akreditasyonu ve müşterileri kurgusaldır."
    lab.email = "lab@example.org"
    save_lab(actor=admin, lab=lab)
    create_token(actor=None, user=technician, name="Rig")
    store_study(actor=technician, document={"title": "Made up", "series": [[1, 2], [2, 4]]})
    install_library(["caliper", "multimeter", "thermometer", "gauge-block", "weight"])
    add_scope("force", "kN", 1, 100, percent=0.05)
    add_scope("force: transducers", "kN", 5, 100, percent=0.02)
    add_scope("length", "mm", 0.5, 100, absolute=0.00005)
    add_scope("length: extensometers", "mm", 0, 5, absolute=0.0003)
    add_scope("frequency", "Hz", 1e6, 1e7, percent=1e-11)
    add_scope("resistance", "Ω", 1, 100_000, percent=0.0002)
    add_scope("DC voltage: meters", "V", 1, 1000, percent=0.001)
    add_scope("Basınç", "bar", 0, 60, absolute=0.003)
    add_scope("mass", "g", 0, 500, absolute=0.00002)
    add_scope("torque", "N m", 1, 100, percent=0.5)
    add_scope("temperature", "°C", -20, 1100, absolute=0.7, in_force=False)


def written_procedures():
    one_standard = {"read": ["d"], "references": {"s": {"label": "Standard"}}}
    s, d = {"value": 100}, {"value": 0}
    series = [[0.0, 0.1, 0.2], [0.6, 0.4, 0.5], [-0.2, -0.1, 0.1]]
    micrometer = copy.deepcopy(library.entry("caliper").document)
    micrometer |= {"title": "Micrometer against gauge blocks", "notes": "Made up.", "monte_carlo": FEW_TRIALS}
    micrometer["calibration"]["quantity"] = "length: micrometers"
    micrometer["inputs"]["dl_M"]["components"][0]["half_width"] = 1
    return {
        "fixed-k": add_procedure("Fixed k", "y = s + d", {"s": s, "d": d}, one_standard, coverage={"k": 2}),
        "two-roles": add_procedure(
            "Two standards in series",
            "y = a + b + d",
            {"a": s, "b": s, "d": d | {"components": [{"standard": 0.003}]}},
            {"read": ["d"], "references": {"a": {"label": "First"}, "b": {"label": "Second"}}},
        ),
        "series": add_procedure(
            "Leads measured in series",
            "y = s + d - leads",
            {"s": s, "d": d, "leads": {"components": [{"series": series}]}},
            one_standard,
        ),
        "curve": add_procedure(
            "Weighted line",
            "y = x",
            {"s": {}, "x": {"components": [{"resolution": 0.01}]}},
            {"read": ["s", "x"], "references": {"s": {"label": "Decade", "use": "reading"}}},
            fit={"x": "s", "y": "y", "weights": "y"},
            readings=[{"s": each, "x": each} for each in (10, 20, 30)],
        ),
        "one-digit": add_procedure(
            "One digit",
            "y = s + d",
            {"s": s, "d": d | {"components": [{"expanded": 0.1476, "k": 2}]}},
            one_standard,
            coverage={"k": 2},
            rounding={"digits": 1},
        ),
        "micrometer": create_budget(actor=technician, document=micrometer),
    }


def add_authorisations():
    built_in = ("iso7500", "iso376", "iso9513", "pressure", "balance", "frequency")
    procedures = [(key, None) for key in built_in] + [("budget", budget) for budget in Budget.objects.all()]
    since = {"valid_from": date(2026, 1, 1), "basis": "Made up"}
    granted = [
        Authorisation(person=person, activity=activity, procedure=key, budget=budget, **since)
        for person, activity in ((technician, "measure"), (manager, "approve"))
        for key, budget in procedures
    ]
    mistaken = Authorisation(person=assistant, activity="measure", procedure="pressure", **since)
    authorise(actor=manager, authorisations=[*granted, mistaken])
    mistaken.is_void = True
    change_authorisation(actor=manager, authorisation=mistaken, reason="Made up: the wrong person.")


set_up()
written = written_procedures()
add_authorisations()
PISTON = {"range_low": 0, "range_high": 20, "expanded": 0.001, "stated_drift": 0}
piston = add_reference("Pressure balance 20 bar", "bar", PISTON)
transducer = add_transducer("Force indicator 10 kN")


def several_sections():
    tension, compression = whole_machine("tension"), whole_machine("compression")
    item = add_item("sections", tension.instrument, **tension.figures.model_dump())
    details = {"settings": tension.settings, "language": "both", "with_annex": None}
    run = add_run(item, "iso7500", references_of(tension), tension.all_cells, **details)
    references = references_of(compression)
    mistaken = further(
        run, references, tension.all_cells, settings=compression.settings, section_title="Trial"
    )
    remove_section(actor=technician, section=mistaken, reason="Made up: these are the readings in tension.")
    further(run, references, compression.all_cells, settings=compression.settings)
    issue(run)


def order_with_mail():
    adjusted, leaking = gauge("as-left", 0.2), gauge("withdrawn")
    enter(adjusted, gauge_rows(0.01), Stage.AS_LEFT)
    order = add_order("PO-1", adjusted, leaking, decision_rule="simple", condition="Made up: scratched")
    attach(actor=technician, owner=order.items.get(number=1), upload=Upload("note.txt", b"Made up"))
    attach(actor=technician, owner=adjusted, upload=Upload("kept.txt", b"Made up, and kept"))
    removed = attach(actor=technician, owner=adjusted, upload=Upload("removed.txt", b"Made up, and removed"))
    original, second = issue(adjusted), issue(leaking)
    remove_attachment(actor=technician, attachment=removed, reason="Made up: it is of another gauge.")
    again = start_replacement(actor=technician, certificate=original, reason="Made up: a misread digit.")
    correct(again, 2, "M1", "2.710")
    issue(again)
    record_return(actor=technician, order=order, numbers=[1, 2], day=DAY + timedelta(days=2), note="Courier")
    with mail_server() as mailbox:
        site_settings.SMTP_URL = f"smtp+plain://127.0.0.1:{mailbox.port}"
        outbox.work(release(actor=technician, mail=letters.for_order(order)).pk)
        assert len(mailbox.mails) == 1
        withdrawn = withdraw_certificate(actor=manager, certificate=second, reason="Made up: a leak.")
        release(actor=technician, mail=letters.for_certificate(withdrawn))


def long_log():
    # A short cycle of values compresses well, which keeps the stored files small.
    rows = [[f"{(20 + row * row % 11) * 1e-13:.20f}"] for row in range(40_000)]
    run = example("frequency", "long-log", rows=rows, settings={"kind": "fractional", "interval": 1})
    issue(run)


def wrong_budgets():
    standard = add_reference(
        "Standard resistor 100 Ω", "Ω", {"value": 100, "expanded": 0.02, "stated_drift": 0}
    )
    issue(resistor("two-readings", written["fixed-k"], {"s": standard}, [[1, "0.1"], [1, "0.5"]]))
    issue(resistor("one-standard-twice", written["two-roles"], {"a": standard, "b": standard}, [[1, "0.01"]]))
    issue(resistor("series-disagree", written["series"], {"s": standard}, [[1, "0.2"]]))
    issue(resistor("rounded-down", written["one-digit"], {"s": standard}, [[1, "0.2"]]))
    decade = add_reference("Resistance decade", "Ω", {"expanded": 0.002, "stated_drift": 0})
    points = [(10, "10.00"), (20, "20.06"), (30, "29.95"), (40, "40.07"), (50, "49.98")]
    issue(resistor("large-chi-square", written["curve"], {"s": decade}, [[s, s, x] for s, x in points]))

    certificates = [{"value": value, "expanded": 0.002} for value in (100.0001, 100.0002)]
    calibrator = add_reference("Calibrator, twice certified", "V", *certificates)
    item = {"name": "Bench multimeter", "resolution": 0.001}
    rows = [[1, 100, "100.004"]]
    issue(example("multimeter", "two-certificates", rows=rows, references={"x_s": calibrator}, item=item))


def wrong_verdicts():
    dial = gauge("dial-high", None, settings={"dial": True})
    enter(dial, gauge_rows(0, zero=0.5))
    start_replacement(actor=technician, certificate=issue(dial), reason="Made up: a remark is missing.")
    issue(gauge("error-span", 0.005, settings={"limit_percent_of_span": 0.5, "decision_rule": "binary"}))

    issue(machine("few-dof", transducer, (0.0, 0.15, 0.3)))
    ring = add_transducer("Proving ring 10 kN", temperature=20, temperature_coefficient=0.027)
    issue(machine("warm-ring", ring, [0.3] * 3, temperature_start=33, temperature_end=33))
    issue(
        machine(
            "stated-drift", add_transducer("Force indicator, drifting", stated_drift_percent=0.2), [0.1] * 3
        )
    )

    rows = [[0, 0, 0, 0, "", 0, ""]]
    for force in (5, 10, 20, 30, 45, 60, 80, 100):
        signal, scatter = force / 50, 0.0015 * (force < 50)
        turned = [f"{signal * (1 + sign * scatter):.5f}" for sign in (1, 1, -1, -1)]
        if force == 100:
            turned[1] = turned[3] = ""
        rows.append([force, f"{signal:.5f}", f"{signal:.5f}", *turned])
    rows.append([0, 0, 0, "", 0, "", 0])
    issue(example("iso376", "class-00-from-60", rows=rows, tables={"creep": [[0, 0]]}))

    steps = example_run("iso9513").cells
    issue(example("iso9513", "few-steps", rows=[steps[0], *steps[1::2]], temperature_end=25.8))

    tables = {
        "repeatability": [[20, f"20.0000{digit}"] for digit in (1, 2, 1, 3, 2, 1)],
        "eccentricity": [[20, f"20.0000{digit}"] for digit in (1, 2, 1, 0, 2)],
    }
    masses = (1, 2, 10, 20)
    members = [
        {"name": f"{mass} g", "nominal": mass, "value": mass, "expanded": 0.00002, "mpe": 0.00008}
        for mass in masses
    ]
    references = {"weights": add_reference("Weights E2, 1 g to 20 g", "g", {"members": members})}
    rows = [[0, "0.00000"], *([f"{mass} g", f"{mass}.00001"] for mass in masses)]
    issue(example("balance", "balance-tenth", rows=rows, tables=tables, references=references))
    issue(example("frequency", "phase-log", rows=example_run("frequency").cells[:33]))


def untrue_claims():
    meter = example("multimeter", "section-without-limits", rows=[[1, 100, "100.1"]], section_title="200 V")
    references = references_of(example_run("multimeter"))
    further(meter, references, {"": [[1, 20, "24.8"]]}, settings={"inputs": {}}, section_title="20 V")
    order = add_order("PO-2", meter, decision_rule="simple")
    issue(meter)
    run = gauge("rule-changed")
    item = add_to(order, run, decision_rule="simple")
    issue(run)
    item.decision_rule = "binary"
    save_item(actor=technician, item=item)

    dropped = add_reference("Pressure balance, dropped", "bar", PISTON)
    run = gauge("out-of-service", reference=dropped)
    gauge("open-out-of-service", reference=dropped)
    dropped.in_service = False
    equipment.save_reference(actor=manager, reference=dropped)
    issue(run)

    issue(example("caliper", "caliper", rows=cells_of("1 20+1.3 21.30 \n 2 50+20 70.05")))
    item = {"name": "Micrometer 25 mm", "capacity": 25, "resolution": 0.001}
    details = {"budget_version": written["micrometer"], "settings": {"inputs": {"E_max": [0.004]}}}
    issue(example("caliper", "micrometer", rows=cells_of("1 1.3 1.301 \n 2 20 20.001"), item=item, **details))

    original = issue(example("thermometer", "became-accredited", rows=example_run("thermometer").cells[3:6]))
    add_scope("temperature: thermometers", "°C", -20, 150, actor=admin, absolute=0.04)
    issue(start_replacement(actor=technician, certificate=original, reason="Made up: a copy was lost."))

    item = gauge_item("due-date", interval_months=24)
    issue(gauge_run(item, calibrated_on=date(2026, 3, 10)))
    item.refresh_from_db()
    item.interval_months = 6
    equipment.save_instrument(actor=technician, instrument=item)
    issue(gauge_run(item))
    return order


def too_few_eyes():
    original = issue(gauge("own-replacement"))
    again = start_replacement(actor=manager, certificate=original, reason="Made up: nobody else read this.")
    own = records.issue(submit_run(actor=manager, run=again), manager=manager, site_url=SITE)
    withdraw_certificate(actor=manager, certificate=own, reason="Made up: issued by mistake.")
    run = gauge("unauthorised-hand", None)
    enter(run, gauge_rows(0.01), actor=assistant)
    issue(run)


def open_runs(order):
    example("iso7500", "open-draft", rows=[[*row[:3], *[""] * 4] for row in example_run("iso7500").cells])
    returned = gauge("open-returned")
    add_to(order, returned, decision_rule="simple")
    return_run(actor=manager, run=submit(returned), comment="Made up: read 5 bar again.")
    submit(gauge("open-submitted"))
    submit(example("iso7500", "open-machine"))
    submit(example("multimeter", "open-multimeter"))
    cancelled = example("iso7500", "open-cancelled", rows=[])
    cancel_run(actor=technician, run=cancelled, reason="Made up: the visit was called off.")
    original = issue(gauge("open-replacement"))
    again = start_replacement(actor=technician, certificate=original, reason="Made up: a misread digit.")
    correct(again, 3, "M2", "5.020")
    submit(again)
    simulate_run(actor=technician, run=example("multimeter", "open-multimeter-draft", rows=[[1, 50, "50.1"]]))


def store():
    with (LABS / "1.1.0-full.zip").open("wb") as target:
        write_backup(target)
    database = Path(folder.name) / "labsite.sqlite3"
    # Empties the write-ahead log into the file, as stopping the server does.
    with closing(sqlite3.connect(database)) as connection:
        assert connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone() == (0, 0, 0)
    (LABS / "1.1.0-full.sqlite3.xz").write_bytes(lzma.compress(database.read_bytes(), preset=9))


with folder:
    several_sections()
    order_with_mail()
    long_log()
    wrong_budgets()
    wrong_verdicts()
    open_order = untrue_claims()
    too_few_eyes()
    open_runs(open_order)
    store()
