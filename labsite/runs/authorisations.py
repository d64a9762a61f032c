"""Whether a run's people are authorised. A lab that has recorded no authorisation is not checked."""

from collections.abc import Iterator
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.models import User
from labsite.audit.models import Action, Entry
from labsite.calibrations.models import Authorisation, ReadingBatch, Run, Section
from labsite.common.errors import Conflict
from labsite.common.templatetags.ui import shown
from labsite.procedures.authorisations.selectors import are_in_use, procedure_of
from labsite.runs.outside_changes import approval_of, entries_of, lineage
from labsite.runs.procedures import measured_settings

MEASURE, APPROVE = Authorisation.Activity.MEASURE, Authorisation.Activity.APPROVE


def unauthorised_measurers(run: Run) -> Iterator[Conflict]:
    """Yield an obstacle for each person who measured in a run without an authorisation."""
    if not are_in_use():
        return
    found: dict[str, Conflict] = {}
    for section in run.sections():
        for person, day in _measurers(section):
            found |= {each.message: each for each in unauthorised_measurer(section, person, day)}
    yield from found.values()


def unauthorised_measurer(section: Section, person: User, day: date) -> Iterator[Conflict]:
    """Yield an obstacle if this person might not measure by the section's procedure on that day."""
    if are_in_use() and not _authorisation(section, person, MEASURE, day):
        message = _(
            "{person} was not authorised to measure by “{procedure}” on {day}. A quality manager records the "
            "authorisation under Lab, or someone who has one measures again in a new run."
        ).format(person=person, procedure=section.procedure_title, day=day)
        yield Conflict(message, code="measurer_not_authorised")


def unauthorised_approver(run: Run, user: User) -> Iterator[Conflict]:
    """Yield an obstacle for each of a run's procedures that this person may not approve today."""
    today = timezone.localdate()
    sections = run.sections() if are_in_use() else []
    for title in {
        each.procedure_title: None for each in sections if not _authorisation(each, user, APPROVE, today)
    }:
        message = _(
            "You are not authorised to approve runs of “{procedure}”. Leave it to someone who is, "
            "or have your authorisation recorded under Lab."
        )
        yield Conflict(message.format(procedure=title), code="approver_not_authorised")


def irregular_authorisations(run: Run, approver: User) -> list[str]:
    """A sentence for each that the run rests on, and that was recorded late or by the person themselves."""
    if not are_in_use():
        return []
    approval = approval_of(run)
    approved_on = timezone.localdate(approval.at if approval else timezone.now())
    sentences: list[str] = []
    for section in run.sections():
        needed = [(person, MEASURE, day) for person, day in _measurers(section)]
        for person, activity, day in [*needed, (approver, APPROVE, approved_on)]:
            if held := _authorisation(section, person, activity, day):
                sentences += _irregularities(held, day, approval)
    return list(dict.fromkeys(sentences))


def _irregularities(held: Authorisation, day: date, approval: Entry | None) -> Iterator[str]:
    entries = Entry.objects.filter(record_type=held._meta.label_lower, record_id=held.pk)
    recorded = None
    for entry in entries.filter(sequence__lt=approval.pk) if approval else entries:
        last_day = entry.after["valid_until"] or day.isoformat()
        if entry.after["is_void"] or not entry.after["valid_from"] <= day.isoformat() <= last_day:
            break
        recorded = entry
    if recorded is None:
        return
    names = {"person": held.person, "authorisation": held, "giver": recorded.actor_name, "day": shown(day)}
    if timezone.localdate(recorded.at) > day:
        message = _("“{authorisation}” of {person} counts for {day}, but {giver} recorded it only on {then}.")
        yield message.format(**names, then=shown(timezone.localdate(recorded.at)))
    if recorded.actor_id == held.person_id:
        yield _("{person} recorded their own authorisation “{authorisation}”.").format(**names)


def _authorisation(section: Section, person: User, activity: str, day: date) -> Authorisation | None:
    procedure, budget = procedure_of(section)
    own = Authorisation.objects.filter(person=person, activity=activity, procedure=procedure, budget=budget)
    return next((each for each in own if each.holds_on(day)), None)


def _measurers(section: Section) -> list[tuple[User, date]]:
    """Whoever started the run or entered readings of the section, with the day that they must be authorised on.

    That is the day of calibration. For a reading that is corrected in a replacement, it is the day of that.
    """
    run, runs = section.run, lineage(section.run)
    found = {(run.measured_by_id, run.calibrated_on): None}
    kinds = [Section._meta.label_lower, section.former_record[0], ReadingBatch._meta.label_lower]
    for entry in entries_of(runs).filter(record_type__in=kinds, is_snapshot=True).order_by("sequence"):
        if entry.actor_id and _enters_readings(entry, section):
            is_original = entry.subject_id == runs[-1].pk
            found[entry.actor_id, run.calibrated_on if is_original else timezone.localdate(entry.at)] = None
    people = User.objects.in_bulk({person for person, _day in found})
    return [(people[person], day) for person, day in found]


def _enters_readings(entry: Entry, section: Section) -> bool:
    """Whether it stores a batch of the section, or changes a setting of it that is measured."""
    if entry.action == Action.COPIED:
        return False
    if entry.record_type == ReadingBatch._meta.label_lower:
        return bool(entry.after.get("section", 1) == section.number)
    if entry.after.get("number", 1) != section.number:
        return False
    before, after = (
        measured_settings(section, side.get("settings", {})) for side in (entry.before, entry.after)
    )
    return before != after
