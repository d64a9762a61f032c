"""Fills the lab in LABSITE_DATA with made-up records, and prints what a test needs to know of them."""

import json

from labsite.cli.startup import open_lab

open_lab()

from labsite.accounts.models import Role  # noqa: E402
from labsite.accounts.services import create_token  # noqa: E402
from tests import factories  # noqa: E402

factories.make_lab()
draft = factories.example_run("frequency", with_readings=False)
known = {
    "token": create_token(actor=None, user=factories.person(Role.TECHNICIAN), name="Rig"),
    "draft": draft.pk,
    "submitted": [factories.submitted_run().pk for _ in range(5)],
    "long": factories.long_run(80, with_annex=True).pk,
}
print(json.dumps(known))
