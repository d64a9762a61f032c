"""Makes 1.0.0-full.zip and 1.0.0-full.sqlite3.xz: one made-up lab, as a backup and as its SQLite file.

It uses the private names of release 1.0.0 and runs on no other. From the repository's root:

    old=$(mktemp -d) && git archive 4136adb | tar -x -C "$old"
    PYTHONPATH="$old" .venv/bin/python tests/labsite/operations/labs/make_1_0_0_full.py

The SQLite file needs nothing else from its data folder. The users are `technician`, `manager` and `admin`,
with the password of tests/factories.py. That and the seal's key are for tests only.

Each instrument's serial number names its case. Certificates in the ordinary course of work:

    testing-machine           ISO 7500-1, with a decreasing series
    frequency-standard        A short phase log
    drag-disk-anemometer, cup-anemometer, resistor, weight, gauge-block, thermocouple, end-gauge
                              The library's procedures. The first two and the thermocouple use a version 2
                              that differs only in having fewer trials
    deviations                A machine with two deviations that the engine finds, and one that was typed
    as-left                   A gauge that fails as found and passes as left
    monte-carlo-interval      A caliper, stated as intervals
    gum-kept                  The same readings, with y ± U kept by the reviewer
    replaced                  Two certificates in both languages: the second corrects a reading
    withdrawn                 A gauge
    adopted-reference         A weight, whose certificate became that of a reference with this serial number
    against-adopted           A weight compared with that reference
    turkish                   A machine with a deviation, in Turkish, and the only one with the lab's logo

Wrong or misleading certificates that 1.0.0 issues:

    fixed-resolution          The item's resolution is 0.1 bar and the budget's 0.001 bar; it passes
    force-resolution          The item's resolution is 0.1 kN and the run's setting 0.001 kN
    cmc-raised                Raised to a CMC of 0.16 %, with the smaller U still in later tables
    cmc-at-99                 A U at 99 %, raised only to the CMC that holds at 95 %
    tolerance-below-u         A 1 kg weight passes a tolerance of 5 mg with U = 31 mg
    weight-beyond-r111        A 1 kg weight passes, though U > MPE/3 and its error is beyond MPE − U
    scope-by-error            600 bar is accredited under a scope that ends at 20 bar, as the plan has no level
    nominal-mismatch-weight   A 5 kg item against a 10 kg standard
    nominal-mismatch-block    A 10 mm block against a 10.5 mm one
    drift-erased              A resistor whose standard has equal values a month apart, and a stated drift
    drift-erased-force        The same for a force transducer
    frequency-equal-readings  Twenty equal readings of a counter, whose resolution is not in U
    frequency-white-noise     White frequency noise about a true offset of zero, which ± U does not cover
    cup-low-r                 A fit below the lab's lowest r, with no deviation
    rounded-to-limit          q = 0.504 % is stated as 0.50 %, in class 1
    no-address                The customer has no address
    local-qr                  The QR code leads to 127.0.0.1
    wrong-direction           A perfect machine in tension gets 0.6 % from the compression polynomial
    wrong-sign                A run in tension against a transducer whose range is negative
    class-from-60-kn          Class 0.5 from 60 kN, though it reads 4.8 % low at 20 kN and 40 kN
    unmeasured-force          A class from 0.5 kN, where the steps are 0.2 kN and then 2 kN
    two-directions            One machine with a certificate for tension and another for compression

The two machines of 100 kN are outside the accredited scope.

Runs without a certificate:

    open-draft                A machine with one series of three
    open-returned             A frequency standard
    open-submitted            A machine
    open-cancelled            A machine without readings
    open-budget               A draft of the library's weight, with its simulation queued
    open-budget-submitted     A caliper, simulated
    as-left                   A draft that would replace its certificate
"""

import io
import lzma
import os
import random
import sqlite3
import tempfile
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

from labsite import __version__
from labsite.cli.demo import use_demo_settings
from labsite.cli.startup import open_lab

LABS = Path(__file__).parent
DAY = date(2025, 6, 10)
YEAR = timedelta(days=365)
FEW_TRIALS = {"trials": 2**13, "seed": 1, "sampler": "sobol"}
SITE = "https://lab.example.org"

if __name__ != "__main__" or __version__ != "1.0.0":
    raise SystemExit("Run this as a script, on release 1.0.0.")

# Django must have its folder before any model is imported.
folder = tempfile.TemporaryDirectory()
os.environ["LABSITE_DATA"] = folder.name
use_demo_settings()
open_lab()

# ruff: noqa: E402
from labsite.calibrations.budgets.services import add_version, create_budget, install_library
from labsite.calibrations.runs.procedures import grid_columns
from labsite.calibrations.runs.recording import add_readings
from labsite.calibrations.runs.services import cancel_run, create_run, return_run, simulate_run
from PIL import Image

from certificates.adoption import adopt_certificate, reference_for
from certificates.review import draft_review
from certificates.services import issue_certificate, start_replacement, withdraw_certificate
from labsite.accounts.models import Role
from labsite.accounts.services import create_token
from labsite.calibrations.models import Budget, Run, Stage
from labsite.equipment import services as equipment
from labsite.equipment.models import Customer, Instrument, Reference, ReferenceCertificate, ScopeLine
from labsite.example.records import add_customer, submit
from labsite.lab.services import save_lab
from labsite.operations.backup import write_backup
from tests import factories
from tests.certificates.steps import correct
from uncertainty.library.examples import SCOPE, example_run
from uncertainty.tables.types import Table

lab = factories.make_lab()
admin, manager, technician = map(factories.person, (Role.ADMINISTRATOR, Role.MANAGER, Role.TECHNICIAN))


def add_scope(**line):
    return equipment.save_scope_line(actor=manager, line=ScopeLine(**line))


def add_reference(name, unit, *certificates):
    serial = f"REF-{Reference.objects.count() + 1:03}"
    reference = Reference(name=name, maker="Example Standards", serial_number=serial, unit=unit)
    equipment.save_reference(actor=manager, reference=reference)
    for index, figures in enumerate(certificates, 1):
        fields = {"number": f"NMI-{serial[-3:]}-{index}", "calibrated_on": date(2025, 1, 15), **figures}
        certificate = ReferenceCertificate(
            reference=reference,
            issuer="Example Metrology Institute",
            valid_until=fields["calibrated_on"] + 2 * YEAR,
            **fields,
        )
        equipment.save_reference_certificate(actor=manager, certificate=certificate)
    return reference


_example_references = {}


def example_reference(data):
    if data.name not in _example_references:
        figures = data.model_dump(exclude={"name", "unit", "previous_value"})
        earlier = {**figures, "value": data.previous_value, "calibrated_on": date(2024, 1, 15)}
        certificates = [figures] if data.previous_value is None else [earlier, figures]
        _example_references[data.name] = add_reference(data.name, data.unit, *certificates)
    return _example_references[data.name]


def add_transducer(name, low, high, *certificates):
    """Without a polynomial it shows the force itself."""
    usual = {"range_low": low, "range_high": high, "expanded_percent": 0.045, "iso376_class": "0.5"}
    usual |= {"temperature": 23, "temperature_coefficient": 0.0015, "stated_drift_percent": 0.02}
    return add_reference(name, "kN", *(usual | figures for figures in certificates or [{}]))


def month_apart(**figures):
    return [{**figures, "calibrated_on": date(2025, month, 15)} for month in (1, 2)]


def add_item(serial, name, **fields):
    fields.setdefault("customer", add_customer("Example Materials Testing", technician=technician))
    item = Instrument(name=name, maker="Example Instruments", model="M-1", serial_number=serial, **fields)
    return equipment.save_instrument(actor=technician, instrument=item)


def enter(run, rows, stage=Stage.AS_FOUND):
    table = Table(grid_columns(run), [[str(cell) for cell in row] for row in rows])
    add_readings(actor=technician, run=run, stage=stage, table=table)


def add_run(item, procedure, references, rows, **details):
    usual = {"received_on": DAY - timedelta(days=1), "calibrated_on": DAY, "seed": 1}
    usual |= {"temperature_start": 22.8, "temperature_end": 23.1, "humidity": 45}
    run = Run(instrument=item, procedure=procedure, **usual | details)
    create_run(actor=technician, run=run, references=references)
    if rows:
        enter(run, rows)
    return run


def example_rows(key):
    return [list(row.values()) for row in example_run(key).rows]


def example(key, serial, *, name=None, rows=None, references=None, settings=None, item=None, **details):
    """The library's example run, but for what is given."""
    given = example_run(key)
    settings = given.settings | (settings or {})
    if temperatures := settings.pop("temperature", None):
        details = {"temperature_start": temperatures[0], "temperature_end": temperatures[1], **details}
    if given.library_key:
        details["budget_version"] = Budget.objects.get(library_key=key).latest_version()
    record = {field: settings[field] for field in ("unit", "capacity", "resolution") if field in settings}
    return add_run(
        add_item(serial, name or given.instrument, **record | (item or {})),
        given.procedure,
        references or {role: example_reference(data) for role, data in given.references.items()},
        example_rows(key) if rows is None else rows,
        settings=settings,
        **details,
    )


def machine(serial, capacity=10, resolution=0.001):
    name = f"Testing machine {capacity} kN"
    return add_item(serial, name, unit="kN", capacity=capacity, resolution=resolution)


def force_run(item, transducer, errors, *, signal_per_kn=1, **settings):
    """`errors` has q in % by nominal force. The machine is held at that force in three equal series."""
    steps = [
        [force, *[force, f"{signal_per_kn * force / (1 + q / 100):.6f}"] * 3] for force, q in errors.items()
    ]
    rows = [[0] * 7, *steps, [0] * 7]
    return add_run(item, "iso7500", {"reference": transducer}, rows, settings=settings)


def comparison(title, quantity, unit, resolution, tolerance, *, level="x_s", **keys):
    """A procedure for an indicating instrument's error, E = x − x_s."""
    document = {
        "title": title,
        "equations": ["E = x - x_s"],
        "monte_carlo": FEW_TRIALS,
        "outputs": {
            "E": {"unit": unit, "description": "Error", "limits": {"lower": -tolerance, "upper": tolerance}}
        },
        "inputs": {
            "x": {"value": 1, "unit": unit, "components": [{"label": "Display", "resolution": resolution}]},
            "x_s": {"value": 1, "unit": unit},
        },
        "calibration": {
            "method": "Direct comparison with a standard",
            "quantity": quantity,
            "certified": "E",
            "read": ["x_s", "x"],
            "references": {"x_s": {"label": "Standard", "use": "reading"}},
            **({"level": level} if level else {}),
        },
        **keys,
    }
    return create_budget(actor=technician, document=document)


def compared(item, version, standard, pairs):
    return add_run(item, "budget", {"x_s": standard}, points(pairs), budget_version=version)


def points(pairs):
    return [[true, true, shown] for true, shown in pairs]


def issue(run, site_url=SITE, **choices):
    submit(run, manager=manager)
    fingerprint = draft_review(run, **choices).fingerprint
    return issue_certificate(actor=manager, run=run, fingerprint=fingerprint, site_url=site_url, **choices)


def set_up():
    lab.accreditation_body, lab.accreditation_number = "Example Accreditation Body", "EX-0001-K"
    lab.wording_en = "The laboratory, its accreditation and its customers are made up."
    lab.wording_tr = "Laboratuvar, akreditasyonu ve müşterileri kurgusaldır."
    save_lab(actor=admin, lab=lab)
    create_token(actor=None, user=technician, name="Rig")
    for line in SCOPE:
        add_scope(**line.model_dump())
    add_scope(quantity="pressure", unit="bar", range_low=0, range_high=20, absolute=0.002)
    install_library()
    for key in ("drag-disk-anemometer", "cup-anemometer", "thermocouple"):
        budget = Budget.objects.get(library_key=key)
        document = {**budget.latest_version().document, "monte_carlo": FEW_TRIALS}
        add_version(actor=technician, budget=budget, document=document, based_on=1)


set_up()
gauge_procedure = comparison("Pressure gauge", "pressure", "bar", 0.001, 0.05, coverage={"k": 2})
caliper_procedure = comparison("Caliper", "length", "mm", 0.01, 0.03)
piston = add_reference(
    "Pressure balance 20 bar",
    "bar",
    {"range_low": 0, "range_high": 20, "expanded": 0.0032, "stated_drift": 0},
)
blocks = add_reference(
    "Gauge blocks", "mm", {"range_low": 1, "range_high": 100, "expanded": 0.0002, "stated_drift": 0.0001}
)
transducer = add_transducer("Force indicator 10 kN", 0.2, 10)
FIVE_STEPS = (2, 4, 6, 8, 10)


def gauge(serial, pairs=((5, "5.002"), (10, "10.004")), resolution=0.001, **fields):
    item = add_item(serial, "Pressure gauge 20 bar", unit="bar", capacity=20, resolution=resolution, **fields)
    return compared(item, gauge_procedure, piston, pairs)


def caliper(serial):
    item = add_item(serial, "Caliper 150 mm", unit="mm", capacity=150, resolution=0.01)
    pairs = [(20, "20.01"), (20, "20.00"), (20, "20.01"), (50, "50.01"), (50, "50.01"), (50, "50.01")]
    return compared(item, caliper_procedure, blocks, pairs)


def short_phase_log(serial):
    return example("frequency", serial, rows=example_rows("frequency")[:33])


def ordinary_certificates():
    # Made up: the reference's signal on the way down, from 1 kN to 9 kN.
    signals = "0.10447 0.20914 0.31394 0.41907 0.52436 0.62981 0.73544 0.84145 0.94755"
    rows = [[*row, "", ""] for row in example_rows("iso7500")]
    for row, signal in zip(rows[1:], signals.split(), strict=False):
        row[-2:] = f"{row[0]}.000", signal
    with_interval = {"interval_months": 12}
    issue(example("iso7500", "testing-machine", rows=rows, settings={"decreasing": True}, item=with_interval))
    issue(short_phase_log("frequency-standard"))
    for key in ("drag-disk-anemometer", "cup-anemometer", "resistor", "weight"):
        issue(example(key, key))
    for key in ("gauge-block", "thermocouple", "end-gauge"):
        issue(example(key, key))

    typed = "Made up: the guard was removed."
    issue(example("iso7500", "deviations", settings={"preloads": 2}, temperature_end=28, deviations=typed))
    adjusted = gauge("as-left", [(5, "5.041"), (10, "10.083")])
    enter(adjusted, points([(5, "5.001"), (10, "10.002")]), Stage.AS_LEFT)
    start_replacement(actor=technician, certificate=issue(adjusted), reason="Made up: a remark is missing.")
    issue(caliper("monte-carlo-interval"))
    issue(caliper("gum-kept"), keep_gum_reason="Made up: the customer needs ± U.")

    original = issue(gauge("replaced"), language="both")
    again = start_replacement(actor=technician, certificate=original, reason="Made up: a misread digit.")
    correct(again, 2, "x", "10.009")
    issue(again)
    withdraw_certificate(actor=manager, certificate=issue(gauge("withdrawn")), reason="Made up: a leak.")

    earlier = {"received_on": DAY - timedelta(days=7), "calibrated_on": DAY - timedelta(days=7)}
    own = issue(example("weight", "adopted-reference", **earlier))
    stated = {"valid_until": DAY + YEAR, "stated_drift": 0.02}
    entry = adopt_certificate(actor=manager, reference=reference_for(own), certificate=own, stated=stated)
    issue(example("weight", "against-adopted", references={"W_s": entry.reference}))


def understated_uncertainties():
    issue(gauge("fixed-resolution", [(5, "5.0"), (10, "10.0")], resolution=0.1))
    issue(example("iso7500", "force-resolution", item={"resolution": 0.1}))

    line = add_scope(quantity="force", unit="kN", range_low=1, range_high=10, percent=0.16)
    issue(example("iso7500", "cmc-raised"))
    line.in_force = False
    equipment.save_scope_line(actor=manager, line=line)

    fine = add_reference("Pressure balance 10 bar", "bar", {"expanded": 0.001, "stated_drift": 0})
    keys = {"coverage": {"probability": 0.99}, "monte_carlo": FEW_TRIALS | {"trials": 2**16}}
    at_99 = comparison("Pressure gauge, 99 %", "pressure", "bar", 0.0001, 0.05, **keys)
    item = add_item("cmc-at-99", "Pressure gauge 10 bar", unit="bar", capacity=10, resolution=0.0001)
    issue(compared(item, at_99, fine, [(5, "5.0021"), (10, "10.0043")]))

    steady = month_apart(value=10, expanded_percent=0.0005, stated_drift=0.0001)
    standard = add_reference("Standard resistor 10 kΩ, twice certified", "kΩ", *steady)
    issue(example("resistor", "drift-erased", references={"R_s": standard}))
    steady = month_apart(value=2.0, stated_drift_percent=0.1)
    twice = add_transducer("Force indicator 10 kN, twice certified", 1, 10, *steady)
    issue(force_run(machine("drift-erased-force"), twice, dict.fromkeys(FIVE_STEPS, 0.1)))

    counter = {"kind": "frequency", "interval": 1}
    issue(example("frequency", "frequency-equal-readings", rows=[["10000000.01"]] * 20, settings=counter))
    noise = random.Random(8)
    rows = [[f"{noise.gauss(0, 1e-9):.13f}"] for _ in range(30)]
    fractional = {"kind": "fractional", "interval": 1}
    issue(example("frequency", "frequency-white-noise", rows=rows, settings=fractional))


def unfounded_claims():
    kilogram = add_reference(
        "Standard weight 1 kg", "g", {"value": 1000.0002, "expanded": 0.0005, "stated_drift": 0.0002}
    )
    for serial, mpe, readings in [
        ("tolerance-below-u", 5, (1, 3, 2)),
        ("weight-beyond-r111", 50, (25, 35, 30)),
    ]:
        rows, settings = [[1, cell] for cell in readings], {"inputs": {"W_nom": [1000], "MPE": [mpe]}}
        references = {"W_s": kilogram}
        issue(
            example("weight", serial, name="Weight 1 kg", rows=rows, references=references, settings=settings)
        )

    high = add_reference("Pressure balance 1000 bar", "bar", {"expanded": 0.06, "stated_drift": 0.01})
    no_level = comparison("Pressure gauge, no level", "pressure", "bar", 0.01, 1, level="", coverage={"k": 2})
    item = add_item("scope-by-error", "Pressure gauge 600 bar", unit="bar", capacity=600, resolution=0.01)
    issue(compared(item, no_level, high, [(600, "600.47")]))

    settings = {"inputs": {"W_nom": [5000], "MPE": [250]}}
    issue(example("weight", "nominal-mismatch-weight", name="Weight 5 kg", settings=settings))
    longer = add_reference(
        "Gauge block 10.5 mm", "mm", {"value": 10.5, "expanded": 0.000035, "stated_drift": 0.00001}
    )
    issue(example("gauge-block", "nominal-mismatch-block", references={"L_s": longer}))

    rows = example_rows("cup-anemometer")
    rows[3][2] = "212.50"
    issue(example("cup-anemometer", "cup-low-r", rows=rows))
    issue(
        force_run(machine("rounded-to-limit", resolution=0.004), transducer, dict.fromkeys(FIVE_STEPS, 0.504))
    )

    nowhere = equipment.save_customer(actor=technician, customer=Customer(name="Example Walk-in Customer"))
    issue(gauge("no-address", customer=nowhere))
    issue(gauge("local-qr"), site_url="http://127.0.0.1:8000")


def wrong_classes():
    # In compression the same force gives 0.6 % more signal.
    tension = {"number": "NMI-TENSION", "calibrated_on": date(2025, 6, 1), "value": 2.0}
    compression = {"number": "NMI-COMPRESSION", "calibrated_on": date(2025, 6, 2), "value": 2.012}
    certificates = [{**each, "coefficients": [0, 10 / each["value"]]} for each in (tension, compression)]
    both_ways = add_transducer("Force transducer 10 kN, both directions", 1, 10, *certificates)
    perfect = dict.fromkeys(FIVE_STEPS, 0)
    issue(force_run(machine("wrong-direction"), both_ways, perfect, signal_per_kn=0.2, direction="tension"))
    negative = add_transducer("Force indicator 10 kN, compression", -10, -1)
    issue(force_run(machine("wrong-sign"), negative, perfect, direction="tension"))

    large = add_transducer("Force indicator 100 kN", 10, 100)
    errors = {20: -4.8, 40: -4.8, 60: 0.1, 80: 0.1, 100: 0.1}
    issue(force_run(machine("class-from-60-kn", 100, 0.01), large, errors, range_from=60))
    errors = {0.2: 2.5, **dict.fromkeys(FIVE_STEPS, 0.1)}
    issue(force_run(machine("unmeasured-force"), transducer, errors, range_from=0.5))
    item = machine("two-directions", 100, 0.01)
    for direction, q in [("tension", 0.2), ("compression", -0.7)]:
        issue(force_run(item, large, dict.fromkeys((20, 40, 60, 80, 100), q), direction=direction))


def turkish_certificate():
    logo = io.BytesIO()
    Image.new("RGB", (60, 20), "teal").save(logo, "PNG")
    save_lab(actor=admin, lab=lab, images={"logo": logo.getvalue()})
    remarks = "Kurgusaldır: ölçüm müşterinin yerinde yapıldı."
    issue(example("iso7500", "turkish", settings={"preloads": 2}, language="tr", remarks=remarks))


def open_runs():
    example("iso7500", "open-draft", rows=[[*row[:3], *[""] * 4] for row in example_rows("iso7500")])
    returned = submit(short_phase_log("open-returned"), manager=manager)
    return_run(actor=manager, run=returned, comment="Made up: log for longer.")
    submit(example("iso7500", "open-submitted", settings={"direction": "tension"}), manager=manager)
    cancelled = example("iso7500", "open-cancelled", rows=[])
    cancel_run(actor=technician, run=cancelled, reason="Made up: the visit was called off.")
    submit(caliper("open-budget-submitted"), manager=manager)
    simulate_run(actor=technician, run=example("weight", "open-budget", rows=[[1, 20], [1, 40], [1, 30]]))


def store():
    with (LABS / "1.0.0-full.zip").open("wb") as target:
        write_backup(target)
    database = Path(folder.name) / "labsite.sqlite3"
    # Empties the write-ahead log into the file, as stopping the server does.
    with closing(sqlite3.connect(database)) as connection:
        assert connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone() == (0, 0, 0)
    (LABS / "1.0.0-full.sqlite3.xz").write_bytes(lzma.compress(database.read_bytes(), preset=9))


with folder:
    ordinary_certificates()
    understated_uncertainties()
    unfounded_claims()
    wrong_classes()
    turkish_certificate()
    open_runs()
    store()
