"""Keeps a small made-up lab of this release in labs/, for every later release to open.

    .venv/bin/python -m tests.labsite.operations.store_lab

Run it once for each release, and never again for one that is out. The lab's key and password are for tests only.
"""

import os
import tempfile
from pathlib import Path

from labsite import __version__
from labsite.cli.demo import use_demo_settings
from labsite.cli.startup import open_lab

LABS = Path(__file__).parent / "labs"


def fill_lab():
    from certificates.services import start_replacement, withdraw_certificate
    from labsite.accounts.models import Role
    from labsite.accounts.services import create_token
    from labsite.calibrations.jobs.services import start_job
    from labsite.example.records import issue, submit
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
    factories.submitted_run("iso7500")
    factories.example_run("cup-anemometer")
    start_job(actor=technician, document=budget())


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["LABSITE_DATA"] = folder
        use_demo_settings()
        open_lab()
        from labsite.operations.backup import write_backup

        fill_lab()
        with (LABS / f"{__version__}.zip").open("wb") as target:
            write_backup(target)


if __name__ == "__main__":
    main()
