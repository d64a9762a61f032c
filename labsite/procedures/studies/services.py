"""Storing a study."""

import json
from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

import uncertainty
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Study
from labsite.common.errors import Refusal
from labsite.procedures.services import check_title
from uncertainty.work_limit import bounded_document


def store_study(*, actor: User, document: Mapping[str, Any]) -> Study:
    """The document is checked before the lock is taken."""
    require(actor, Role.TECHNICIAN)
    document = {"procedure": "repeatability", **document}
    if document["procedure"] != "repeatability":
        raise Refusal(_("A study's procedure must be “repeatability”."), field="procedure")
    with bounded_document(document):
        title = uncertainty.evaluate(document).title
    if not title.strip():
        raise Refusal(
            _("Give the study a title that says what was measured."), code="required", field="title"
        )
    check_title(title)
    return _save(actor, Study(title=title, document=json.loads(json.dumps(document)), created_by=actor))


@trail.service
def _save(actor: User, study: Study) -> Study:
    return trail.save(actor, study)
