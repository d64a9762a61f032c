"""Keeps a small made-up lab of this release in labs/, and its OpenAPI schema, for every later release.

    .venv/bin/python -m tests.labsite.operations.store_lab

Run it once for each release, and never again for one that is out. The lab's key and password are for tests only.
"""

import json
import os
import tempfile
from datetime import date
from pathlib import Path

from labsite import __version__
from labsite.cli.demo import use_demo_settings
from labsite.cli.startup import open_lab

LABS = Path(__file__).parent / "labs"


def fill_lab():
    from certificates.services import start_replacement, withdraw_certificate
    from labsite.accounts.models import Role
    from labsite.accounts.services import create_token
    from labsite.example.records import issue, submit
    from labsite.simulations.services import start_job
    from tests import factories
    from tests.simulations import budget

    factories.make_lab()
    technician, manager = factories.person(Role.TECHNICIAN), factories.person(Role.MANAGER)
    create_token(actor=None, user=technician, name="Rig")
    force = factories.issued_certificate("iso7500")
    again = start_replacement(
        actor=technician, certificate=force, reason="Made up: the customer's name was wrong."
    )
    issue(submit(again, manager=manager), manager=manager)
    factories.issued_certificate("weight")
    frequency = factories.issued_certificate("frequency")
    withdraw_certificate(actor=manager, certificate=frequency, reason="Made up: ölçüm yinelenecek.")
    add_specifications_and_quality_control(technician, manager)
    add_customer_records(force.run.instrument, technician, manager)
    factories.submitted_run("iso7500")
    factories.example_run("cup-anemometer")
    start_job(actor=technician, document=budget())
    for key in ("iso376", "iso9513", "balance", "caliper", "thermometer"):
        factories.issued_certificate(key)
    issue(submit(factories.machine_run(language="both"), manager=manager), manager=manager)
    add_order_and_people(technician, manager)


def add_specifications_and_quality_control(technician, manager):
    from labsite.equipment.models import ProcedureDocument
    from labsite.example.drifting import add_drifting_weight
    from labsite.example.quality import add_check_and_case
    from labsite.example.records import add_reference, issue, submit
    from labsite.example.specified import add_specified_calipers
    from labsite.procedures.documents import save_document
    from tests import factories
    from tests.labsite.quality.steps import compare
    from uncertainty.library.examples import example_run

    document = ProcedureDocument(
        procedure="iso7500", valid_from=date(2020, 1, 1), number="P-07", revision="3"
    )
    save_document(actor=manager, document=document)
    for run in add_specified_calipers(technician=technician, manager=manager):
        issue(submit(run, manager=manager), manager=manager)
    compare(factories.issued_certificate("pipette").run)
    add_drifting_weight(manager=manager)
    (standard,) = example_run("weight").references.values()
    add_check_and_case(add_reference(standard, manager=manager), technician=technician, manager=manager)


def add_customer_records(instrument, technician, manager):
    from labsite.common.uploads import Upload
    from labsite.customer_page.models import CustomerLink
    from labsite.customer_page.services import make_link
    from labsite.equipment.models import Contact, EarlierCalibration
    from labsite.equipment.services import save_contact, save_earlier_calibration

    save_contact(actor=technician, contact=Contact(customer=instrument.customer, name="Purchasing"))
    make_link(actor=manager, link=CustomerLink(customer=instrument.customer, name="Front office"))
    earlier = EarlierCalibration(instrument=instrument, calibrated_on=date(2020, 5, 6), number="OLD-17")
    save_earlier_calibration(
        actor=technician, calibration=earlier, pdf=Upload("old.pdf", b"%PDF-1.4 made up")
    )


def add_order_and_people(technician, manager):
    from labsite.accounts.models import User
    from labsite.calibrations.models import Authorisation
    from labsite.common.uploads import Upload
    from labsite.mail.letters import for_order
    from labsite.mail.services import set_aside
    from labsite.orders.attachments import attach
    from labsite.procedures.authorisations.services import authorise
    from labsite.procedures.studies.services import store_study
    from tests.labsite.orders.steps import certify, ordered_run

    order, run = ordered_run(order_number="PO-1", contact_email="buyer@customer.example")
    attach(actor=technician, owner=order.items.get(), upload=Upload("note.txt", b"Made up"))
    certify(run)
    set_aside(actor=technician, mail=for_order(order))
    store_study(actor=technician, document={"title": "Made up", "series": [[1, 2], [2, 4]]})
    granted = {"procedure": "iso7500", "valid_from": date(2020, 1, 1)}
    people = ((technician, "measure"), (manager, "approve"))
    authorise(
        actor=User.objects.get(username="admin"),
        authorisations=[Authorisation(person=person, activity=to, **granted) for person, to in people],
    )


def served_schema():
    from django.test import Client

    from labsite.accounts.models import User

    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get(username="admin"), "django.contrib.auth.backends.ModelBackend")
    return json.loads(client.get("/api/v1/schema/").content)


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["LABSITE_DATA"] = folder
        use_demo_settings()
        open_lab()
        from labsite.operations.backup import write_backup

        fill_lab()
        with (LABS / f"{__version__}.zip").open("wb") as target:
            write_backup(target)
        schema = LABS.parent.parent / "api" / "schemas" / f"{__version__}.json"
        schema.write_text(json.dumps(served_schema(), separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
