"""Whether a run's people are authorised. A lab that has recorded no authorisation is not checked."""

from collections.abc import Iterator
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.models import User
from labsite.calibrations.models import Authorisation, Run, Section
from labsite.common.errors import Conflict


def are_in_use() -> bool:
    """Ended ones count, or ending the last would authorise everyone."""
    return Authorisation.objects.filter(is_void=False).exists()


def procedure_of(section: Section) -> tuple[str, int | None]:
    """As an authorisation names it."""
    return section.procedure, section.budget_version.budget_id if section.budget_version else None


def unauthorised_measurer(run: Run) -> Iterator[Conflict]:
    for title in _lacking(run, run.measured_by, Authorisation.Activity.MEASURE, run.calibrated_on):
        message = _(
            "{person} was not authorised to measure by “{procedure}” on {day}. A quality manager records the "
            "authorisation under Lab, or someone who has one measures again."
        ).format(person=run.measured_by, procedure=title, day=run.calibrated_on)
        yield Conflict(message, code="measurer_not_authorised")


def unauthorised_approver(run: Run, user: User) -> Iterator[Conflict]:
    for title in _lacking(run, user, Authorisation.Activity.APPROVE, timezone.localdate()):
        message = _(
            "You are not authorised to approve runs of “{procedure}”. Leave it to someone who is, "
            "or have your authorisation recorded under Lab."
        )
        yield Conflict(message.format(procedure=title), code="approver_not_authorised")


def _lacking(run: Run, person: User, activity: str, day: date) -> list[str]:
    if not are_in_use():
        return []
    own = Authorisation.objects.filter(person=person, activity=activity)
    held = {(each.procedure, each.budget_id) for each in own if each.holds_on(day)}
    needed = {procedure_of(section): section.procedure_title for section in run.sections()}
    return [title for procedure, title in needed.items() if procedure not in held]
