"""What the run services check before they write. Call these inside a service."""

from django.db.models import F
from django.utils.translation import gettext as _

from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.models import Run, Section
from labsite.common.errors import Conflict
from labsite.runs.readings import batches_of, table_version

EDITABLE = (Run.State.DRAFT, Run.State.RETURNED)


def stored_run(run: Run, *states: Run.State, revision: int | None = None) -> Run:
    """The run as the database has it now, if it is in one of these states and at that revision."""
    stored = Run.objects.get(pk=run.pk)
    if stored.state not in states:
        message = _("{run} is in the state “{state}”, in which that cannot be done.")
        raise Conflict(message.format(run=stored, state=stored.get_state_display()), code="wrong_state")
    if revision is not None and revision != stored.revision:
        message = _(
            "{person} has changed this run since you opened it. Nothing of yours is saved. Look at it again."
        )
        last = trail.history(stored).exclude(action=Action.CARRIED_OVER)[0]
        raise Conflict(message.format(person=last.actor_name), code="stale_revision")
    return stored


def check_table(section: Section, stage: str, key: str, seen: str | None) -> None:
    """Refuse to write over a table that is no longer at the `table_version` that its writer saw."""
    if seen is None or seen == (present := table_version(section, stage, key)):
        return
    last = batches_of(section, key).filter(stage=stage).defer("rows").last()
    if last and seen.partition("-")[0] != present.partition("-")[0]:
        message = _(
            "{person} has changed this table since you opened it. Nothing of yours is saved. Look at it again."
        )
        raise Conflict(message.format(person=last.entered_by), code="stale_table")
    message = _(
        "This table's columns or units have changed since you opened it. Nothing of yours is saved. "
        "Look at it again."
    )
    raise Conflict(message, code="stale_table")


def advance_revision(run: Run) -> None:
    """Count a change of the run, so that a form or client that saw it earlier is refused."""
    Run.objects.filter(pk=run.pk).update(revision=F("revision") + 1)
    run.refresh_from_db(fields=["revision", "state"])


def refuse_check(run: Run) -> None:
    """Refuse the run of an intermediate check, for what only a calibration can have."""
    if run.is_check:
        message = _(
            "{run} is an intermediate check. It has no certificate and no order, and is started from its "
            "check's page."
        )
        raise Conflict(message.format(run=run), code="is_check")
