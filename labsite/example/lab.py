"""Fills an empty database with the example lab."""

from collections.abc import Callable
from datetime import timedelta

from django.utils import timezone

from labsite.accounts.models import Role, User
from labsite.accounts.services import create_administrator, renew_password, save_user
from labsite.audit import trail
from labsite.calibrations.models import Run, Stage
from labsite.equipment.models import Instrument, ProcedureDocument
from labsite.equipment.services import save_instrument
from labsite.example import records
from labsite.example.drifting import add_drifting_weight
from labsite.example.logo import logo_png
from labsite.example.machine import TENSION, add_machine_run
from labsite.example.multimeter import add_multimeter_run
from labsite.example.quality import add_check_and_case
from labsite.example.specified import add_specified_calipers
from labsite.lab.models import Lab
from labsite.lab.services import create_lab, save_lab
from labsite.orders.models import Item, Order
from labsite.orders.runs import add_run
from labsite.orders.services import save_item, save_order
from labsite.procedures.documents import save_document
from labsite.procedures.services import install_library
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import add_readings
from uncertainty.library.examples import example_run
from uncertainty.procedures.registry import calibrations
from uncertainty.tables.types import Table

USERNAMES = ("technician", "manager", "admin")
_ISSUED = ("weight", "caliper", "balance", "pressure")
_SUBMITTED = ("thermometer", "drag-disk-anemometer")

# Made up: the reference's signal on the way down, from 1 kN to 9 kN.
_DECREASING_SIGNALS = "0.10447 0.20914 0.31394 0.41907 0.52436 0.62981 0.73544 0.84145 0.94755"


@trail.service
def load_example_lab(site_url: str, on_run: Callable[[Run], None] = lambda run: None) -> None:
    """Whole or not at all. `on_run` is told of each run as it is finished."""
    lab = create_lab(is_example=True)
    admin = create_administrator(username="admin", full_name="Administrator", password=None)
    technician = _add_person(admin, "technician", "Technician", Role.TECHNICIAN)
    manager = _add_person(admin, "manager", "Quality Manager", Role.MANAGER)
    _describe(lab, admin)
    install_library()
    document = ProcedureDocument(procedure="iso7500", number="EX-P-07", revision="3")
    document.valid_from = timezone.localdate() - timedelta(days=365)
    save_document(actor=manager, document=document)
    records.add_scope(manager=manager)
    records.add_scope_line(TENSION.scope.model_copy(update={"range_low": 10.0}), ["iso7500"], manager=manager)

    def finish(run: Run, *, is_issued: bool) -> Run:
        submitted = records.submit(run, manager=manager, simulate_now=is_issued)
        if is_issued:
            records.issue(submitted, manager=manager, site_url=site_url)
        on_run(run)
        return run

    def add(key: str, days_ago: int) -> Run:
        day = timezone.localdate() - timedelta(days=days_ago)
        return records.add_run(key, technician=technician, manager=manager, calibrated_on=day)

    box = {key: add(key, 9 - index) for index, key in enumerate(_ISSUED)} | {
        "weight-set": add("weight-set", 1)
    }
    _order(list(box.values()))
    for key, run in box.items():
        finish(run, is_issued=key in _ISSUED)
    machine = finish(add("iso7500", 3), is_issued=True)
    finish(add_multimeter_run(technician=technician, manager=manager), is_issued=True)
    finish(add_machine_run(technician=technician, manager=manager, order_number="PO-4711"), is_issued=True)
    finish(_run_with_decreasing_series(machine, manager), is_issued=False)
    for key in (*_other_built_in_examples(shown={*box, "iso7500"}), *_SUBMITTED):
        finish(add(key, 1), is_issued=False)
    on_run(_half_finished_run(machine, manager))
    for index, run in enumerate(add_specified_calipers(technician=technician, manager=manager)):
        finish(run, is_issued=index == 0)
    add_drifting_weight(manager=manager)
    standard = box["weight"].first_section.references.get().reference
    add_check_and_case(standard, technician=technician, manager=manager)


def renew_passwords() -> dict[str, str]:
    """Give the example lab's people new passwords, and return them by username."""
    passwords = {}
    for user in User.objects.filter(username__in=USERNAMES):
        passwords[user.username] = renew_password(user=user, actor=user)
    return {name: passwords[name] for name in USERNAMES if name in passwords}


def _other_built_in_examples(shown: set[str]) -> list[str]:
    """The first example of each built-in procedure that has no run yet, so that the lab shows them all."""
    keys = []
    for procedure in calibrations().values():
        examples = list(procedure.examples())
        if not procedure.is_written_by_the_lab and shown.isdisjoint(examples):
            keys.append(examples[0])
    return keys


def _add_person(admin: User, username: str, full_name: str, role: Role) -> User:
    return save_user(actor=admin, user=User(username=username, full_name=full_name, role=role.value))


def _describe(lab: Lab, admin: User) -> None:
    lab.name = "Example Calibration Laboratory"
    lab.address, lab.city, lab.country = "1 Example Street", "Ankara", "TR"
    lab.email = "lab@example.org"
    lab.accreditation_body, lab.accreditation_number = "Example Accreditation Body", "EX-0001-K"
    lab.wording_en = "An example: the laboratory, its accreditation and its customers are made up."
    lab.wording_tr = "Örnektir: laboratuvar, akreditasyonu ve müşterileri kurgusaldır."
    save_lab(actor=admin, lab=lab, images={"logo": logo_png()})


def _order(runs: list[Run]) -> None:
    """The box in which their instruments came."""
    technician, today = runs[0].measured_by, timezone.localdate()
    order = Order(
        customer=runs[0].instrument.customer,
        order_number="PO-4690",
        contact_name="Purchasing",
        contact_email="purchasing@customer.example",
        received_on=today - timedelta(days=10),
        promised_on=today,
    )
    save_order(actor=technician, order=order)
    for run in runs:
        item = Item(order=order, instrument=run.instrument, condition="No visible damage")
        add_run(actor=technician, item=save_item(actor=technician, item=item), run=run)
        run.refresh_from_db()


def _another_machine(
    like: Run, manager: User, name: str, serial_number: str, rows: list[dict[str, str]]
) -> Run:
    """A run with these readings, by column name, against the same reference."""
    technician = like.measured_by
    instrument = Instrument(
        customer=records.add_customer("Example Fastener Works", technician=technician),
        name=name,
        maker="Example Instruments",
        model="TM-10",
        serial_number=serial_number,
        unit="kN",
        capacity=10.0,
        resolution=0.001,
        interval_months=12,
        due_on=timezone.localdate() + timedelta(days=14),
    )
    run = records.add_run(
        "iso7500",
        technician=technician,
        manager=manager,
        with_readings=False,
        instrument=save_instrument(actor=technician, instrument=instrument),
        references={link.role: link.reference for link in like.first_section.references.all()},
    )
    columns = grid_columns(run.first_section, {name for row in rows for name in row})
    table = Table(columns, [[row.get(column.name, "") for column in columns] for row in rows])
    add_readings(actor=technician, section=run.first_section, stage=Stage.AS_FOUND, table=table)
    return run


def _force_rows(like: Run) -> list[dict[str, str]]:
    names = [column.name for column in grid_columns(like.first_section)]
    return [dict(zip(names, row, strict=True)) for row in example_run("iso7500").cells]


def _run_with_decreasing_series(like: Run, manager: User) -> Run:
    rows = _force_rows(like)
    for row, signal in zip(rows[1:], _DECREASING_SIGNALS.split(), strict=False):
        row |= {"F_down": f"{row['nominal']}.000", "X_down": signal}
    return _another_machine(like, manager, "Tensile testing machine 10 kN", "SN-2001", rows)


def _half_finished_run(like: Run, manager: User) -> Run:
    rows = [{name: row[name] for name in ("nominal", "F1", "X1")} for row in _force_rows(like)]
    return _another_machine(like, manager, "Spring testing machine 10 kN", "SN-2002", rows)
