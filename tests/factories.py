"""Records for tests, all made through the services. The data is made up."""

from functools import cache

from labsite.accounts.models import Role, User
from labsite.accounts.services import create_administrator, save_user, set_password
from labsite.audit import trail
from labsite.calibrations.models import BudgetVersion
from labsite.lab.models import Lab, SealKey
from labsite.procedures.services import install_library

PASSWORD = "a long test password"
USERNAMES = {
    Role.READER: "reader",
    Role.TECHNICIAN: "technician",
    Role.MANAGER: "manager",
    Role.ADMINISTRATOR: "admin",
}


@cache
def _seal_key():
    from labsite.lab.seal import generate_key

    return generate_key("Test Laboratory")


@trail.service
def make_lab():
    lab = Lab(name="Test Laboratory", address="1 Example Street", city="Ankara", country="TR")
    trail.save(None, lab)
    trail.save(None, SealKey(pkcs12=_seal_key()))
    create_administrator(username="admin", full_name="Administrator", password=PASSWORD)
    return lab


def person(role, username=None):
    """The lab's user of that role, or another one if a username is given."""
    name = username or USERNAMES[role]
    if found := User.objects.filter(username=name).first():
        return found
    user = User(username=name, full_name=username or str(role.label), role=role.value)
    save_user(actor=User.objects.get(username="admin"), user=user)
    set_password(actor=user, user=user, password=PASSWORD)
    return user


def example_run(key="iso7500", *, with_readings=True, **details):
    """A draft of one of the library's example runs, by `technician`, with a new instrument and references."""
    from labsite.example.records import add_run

    people = {"technician": person(Role.TECHNICIAN), "manager": person(Role.MANAGER)}
    return add_run(key, **people, with_readings=with_readings, **details)


def machine_run(**details):
    """A draft of the 100 kN machine: tension and compression, each in two parts."""
    from labsite.example.machine import add_machine_run

    return add_machine_run(technician=person(Role.TECHNICIAN), manager=person(Role.MANAGER), **details)


def with_section(run, key, *, with_readings=True, **fields):
    """Adds one of the library's example runs as a section, with new references."""
    from labsite.calibrations.models import Section
    from labsite.runs import procedures, readings, recording, sections

    like = example_run(key).first_section
    fields = {"settings": like.settings, **fields}
    section = Section(run=run, procedure=like.procedure, budget_version=like.budget_version, **fields)
    references = {role: link.reference for role, link in procedures.reference_links(like).items()}
    sections.add_section(actor=run.measured_by, section=section, references=references)
    for table_key in procedures.table_keys(like) if with_readings else ():
        table = readings.current_table(like, "as_found", table_key)
        recording.add_readings(
            actor=run.measured_by,
            section=section,
            stage="as_found",
            key=table_key,
            table=table,
        )
    run.refresh_from_db()
    return section


def submitted_run(key="iso7500", **details):
    """Waiting for review, with its simulation done and its budget version approved."""
    from labsite.example.records import submit

    return submit(example_run(key, **details), manager=person(Role.MANAGER))


def issued_certificate(key="iso7500", **details):
    from labsite.example.records import issue

    return issue(submitted_run(key, **details), manager=person(Role.MANAGER))


def scope_line(key="iso7500", **fields):
    """A line of the scope that names the procedure of that example run."""
    from labsite.example.records import add_scope_line
    from uncertainty.calibration.types import ScopeLineData

    data = ScopeLineData(**{"quantity": "force", "unit": "kN", "range_low": 1, "range_high": 10, **fields})
    return add_scope_line(data, [key], manager=person(Role.MANAGER))


def order_of(*instruments, terms=None, **details):
    """A box that came today, with these instruments of one customer. `terms` are fields of each item."""
    from django.utils import timezone

    from labsite.orders.models import Item, Order
    from labsite.orders.services import save_item, save_order

    technician, details = person(Role.TECHNICIAN), {"promised_on": timezone.localdate(), **details}
    order = save_order(actor=technician, order=Order(customer=instruments[0].customer, **details))
    for instrument in instruments:
        save_item(actor=technician, item=Item(order=order, instrument=instrument, **terms or {}))
    return order


@trail.service
def store_as_1_0_0(key):
    """A library procedure that release stored, as the upgrade leaves it."""
    install_library([key])
    version = BudgetVersion.objects.get(budget__library_key=key)
    version.default_statement = "interval"
    return trail.save(None, version)


def force_steps(count):
    """Made-up readings of the 10 kN machine at that many steps, between two rows of zeros."""
    rows = []
    for step in range(count):
        force = 1 + 9 * step / (count - 1)
        series = [
            (force + 0.001 * ((step + each) % 3), force * 0.10535 + 0.00002 * each) for each in range(3)
        ]
        rows.append(
            [
                f"{force:.4f}",
                *(text for shown, signal in series for text in (f"{shown:.4f}", f"{signal:.6f}")),
            ]
        )
    return [["0"] * 7, *rows, ["0"] * 7]


def long_run(steps, **details):
    """Waiting for review, with that many force steps."""
    from labsite.example.records import submit
    from labsite.runs.procedures import grid_columns
    from labsite.runs.recording import add_readings
    from uncertainty.tables.types import Table

    run = example_run(with_readings=False, **details)
    add_readings(
        actor=run.measured_by,
        section=run.first_section,
        stage="as_found",
        table=Table(grid_columns(run.first_section), force_steps(steps)),
    )
    return submit(run, manager=person(Role.MANAGER))


def waiting_calipers(count):
    """Runs of that many calipers with one set of gauge blocks, each with its own readings, waiting for review."""
    from labsite.example.records import submit
    from labsite.runs.procedures import grid_columns, reference_links
    from labsite.runs.recording import add_readings
    from uncertainty.library.examples import example_run as example
    from uncertainty.tables.types import Table

    runs, references = [], None
    for number in range(count):
        run = example_run("caliper", with_readings=False, references=references)
        section = run.first_section
        references = {role: link.reference for role, link in reference_links(section).items()}
        rows = [list(row) for row in example("caliper").all_cells[""]]
        rows[0][-1] = f"{float(rows[0][-1]) - 0.001 * number:.3f}"
        add_readings(
            actor=run.measured_by, section=section, stage="as_found", table=Table(grid_columns(section), rows)
        )
        runs.append(submit(run, manager=person(Role.MANAGER)))
    return runs


def wrench_run():
    """A draft without readings, by a made-up procedure that has every kind of criterion."""
    from labsite.calibrations.models import Run, Section
    from labsite.equipment.models import Instrument
    from labsite.equipment.services import save_instrument
    from labsite.example.records import add_customer, add_reference
    from labsite.procedures.services import create_budget
    from labsite.runs.services import create_run
    from tests.uncertainty.calibration.wrench import ALL_KINDS, TESTER, wrench_budget

    technician, manager = person(Role.TECHNICIAN), person(Role.MANAGER)
    version = create_budget(actor=technician, document=wrench_budget(ALL_KINDS, point_limits=["r"]))
    customer = add_customer("Made-up Motors", technician=technician)
    wrench = Instrument(customer=customer, name="Torque wrench", serial_number="T-1", unit="N*m")
    run = Run(instrument=save_instrument(actor=technician, instrument=wrench), temperature_start=22, seed=1)
    section = Section(procedure="budget", budget_version=version, settings={"inputs": {"MPE": 4}})
    references = {"X_r": add_reference(TESTER, manager=manager)}
    return create_run(actor=technician, run=run, section=section, references=references)
