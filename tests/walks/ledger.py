"""Who did what in a walk, and what must therefore hold of each certificate and due date.

It is told of each form that is sent, and reads stored rows. It calls none of the site's checks, and does not read
the audit trail, from which the site itself works out who had a hand in a run.
"""

from collections import defaultdict
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date
from urllib.parse import parse_qs, urlsplit

from dateutil.relativedelta import relativedelta
from django.utils import timezone

from certificates.models import Certificate
from certificates.selectors import content_of
from labsite.calibrations.models import Authorisation, ReadingBatch, Run, RunReference, Section
from labsite.equipment.models import Instrument, Reference, ReferenceCertificate, ScopeLine
from labsite.orders.models import ItemRun
from labsite.quality.models import Hold

_EDITS = (
    *("run-edit", "run-readings", "run-section-add", "run-section-edit", "run-section-remove"),
    "run-present-specification",
)
_NOT_STATED = ("state", "revision", "review_comment", "frozen_id")


@dataclass
class Story:
    """Of one run. A replacement begins with a copy of the original's."""

    hands: set[str] = field(default_factory=set)
    """Those who started, measured or edited it."""
    tables: dict[tuple[int, str, str], str] = field(default_factory=dict)
    """Who last changed the readings of each section, stage and table."""
    cleared: set[int] = field(default_factory=set)
    """The references out of service by which a manager found it unaffected."""
    cleared_holds: set[int] = field(default_factory=set)
    """The holds that there were on a reference when a manager found it unaffected by that."""
    submitter: str = ""
    submitted: object = None
    """What it held then."""
    changed_since: set[str] = field(default_factory=set)
    """Those who have since changed a record that its certificate states."""


def held_by(run_pk):
    """All that is stored of a run and that its certificate depends on."""
    run = Run.objects.get(pk=run_pk)
    (own,) = Run.objects.filter(pk=run_pk).values()
    parts = [
        list(each.order_by("pk").values())
        for each in (run.all_sections, RunReference.objects.filter(section__run=run))
    ]
    details = {name: value for name, value in own.items() if name not in _NOT_STATED}
    return details, parts, list(ReadingBatch.objects.filter(section__run=run).values_list("pk", flat=True))


def item_of(run):
    link = ItemRun.objects.filter(run=run).first()
    return link.item if link else run.supersedes and item_of(run.supersedes)


def live_sections(run):
    return {each.number: each for each in Section.objects.filter(run=run, is_removed=False)}


def references_of(run):
    return set(
        RunReference.objects.filter(section__in=live_sections(run).values()).values_list(
            "reference", flat=True
        )
    )


def latest_valid_day(instrument):
    valid = Certificate.objects.filter(run__instrument=instrument, status="valid")
    return max(valid.values_list("calibrated_on", flat=True), default=None)


class Ledger:
    def __init__(self):
        self.stories = defaultdict(Story)
        self.checked = set()
        self.typed_due = {}
        """By instrument: the date, with the interval and the latest valid day when it was typed."""

    def send(self, form):
        """Sends the form, and notes what it did."""
        route, pk, person = form.route.url_name, form.route.kwargs.get("pk"), form.browser.user.username
        known = set(Run.objects.values_list("pk", flat=True))
        before = held_by(pk) if route in _EDITS else None
        was_draft = route == "run-readings" and Run.objects.get(pk=pk).state == "draft"
        led_to = form.send()
        for run in Run.objects.exclude(pk__in=known):
            if run.supersedes_id:
                original = deepcopy(self.stories[run.supersedes_id])
                self.stories[run.pk] = Story(
                    original.hands, original.tables, original.cleared, original.cleared_holds
                )
            else:
                self.stories[run.pk].hands.add(person)
        if route in _EDITS and held_by(pk) != before:
            assert led_to, "A form that was refused changed the run."
            self._note_edit(form, self.stories[pk], person)
        elif led_to:
            self._note(form, route, pk, person)
        if was_draft and Run.objects.get(pk=pk).state == "submitted":
            assert "next" in form.pressed, "To save the grid submitted the run."
            self._note(form, "run-submit", pk, person)
        self.check_new_certificates()
        return led_to

    def _note_edit(self, form, story, person):
        story.hands.add(person)
        if form.route.url_name == "run-readings":
            asked = {name: values[0] for name, values in parse_qs(urlsplit(form.address).query).items()}
            place = int(asked.get("section", 1)), asked.get("stage", "as_found"), asked.get("table", "")
            story.tables[place] = person

    def _note(self, form, route, pk, person):
        changes = form.changes()
        if route == "run-submit":
            story = self.stories[pk]
            story.submitter, story.submitted, story.changed_since = person, held_by(pk), set()
        elif route == "run-clear":
            reference = form.route.kwargs["reference_pk"]
            self.stories[pk].cleared.add(reference)
            self.stories[pk].cleared_holds.update(
                each.pk for each in Hold.objects.filter(reference=reference)
            )
        elif route == "reference-edit" and "in_service" in changes and not form["in_service"]:
            for story in self.stories.values():
                story.cleared.discard(pk)
        elif route == "reference-certificate-edit" and changes.keys() - {"reason"}:
            day = ReferenceCertificate.objects.get(pk=pk).calibrated_on
            for run in Run.objects.filter(state="submitted", calibrated_on__gte=day):
                if form.route.kwargs["reference_pk"] in references_of(run):
                    self.stories[run.pk].changed_since.add(person)
        elif route == "instrument-edit":
            if "interval_months" in changes:
                for run in Run.objects.filter(state="submitted", instrument=pk):
                    self.stories[run.pk].changed_since.add(person)
            if "due_on" in changes:
                self.typed_due[pk] = date.fromisoformat(form["due_on"]), self._basis(pk)
        elif route == "certificate-withdraw":
            instrument = Certificate.objects.get(pk=pk).run.instrument
            if instrument.interval_months and not latest_valid_day(instrument):
                assert instrument.due_on <= timezone.localdate(), (
                    "It has no valid certificate, and is not due."
                )
        self._forget_overtaken_dates()

    def _basis(self, pk):
        return Instrument.objects.get(pk=pk).interval_months, latest_valid_day(pk)

    def _forget_overtaken_dates(self):
        self.typed_due = {pk: typed for pk, typed in self.typed_due.items() if typed[1] == self._basis(pk)}

    def check_due_dates(self):
        for instrument in Instrument.objects.all():
            months, day = self._basis(instrument.pk)
            if instrument.pk in self.typed_due:
                assert instrument.due_on == self.typed_due[instrument.pk][0], "A typed due date was lost."
            elif months and day:
                assert instrument.due_on == day + relativedelta(months=months), (
                    "The due date does not follow."
                )

    def check_new_certificates(self):
        """Straight after the issue, so the records are still those by which it was approved."""
        for certificate in Certificate.objects.exclude(pk__in=self.checked):
            self.checked.add(certificate.pk)
            run, content = certificate.run, content_of(certificate)
            story = self.stories[run.pk]
            _check_two_people(certificate, story)
            _check_readings(run, content, story)
            _check_references(run, content, story)
            _check_holds(run, story)
            _check_specification(run, content)
            _check_order(run, content)
            _check_scope(run, content)
            if not run.supersedes_id and run.calibrated_on == latest_valid_day(run.instrument):
                self.typed_due.pop(run.instrument_id, None)
        self._forget_overtaken_dates()


def _check_two_people(certificate, story):
    approver = certificate.approved_by.username
    assert approver not in story.hands, "Its approver measured or edited it."
    assert approver != story.submitter, "Its approver submitted it."
    assert approver not in story.changed_since, "Its approver changed what it states, unseen."
    assert held_by(certificate.run_id) == story.submitted, "It is not what was submitted."


def _check_readings(run, content, story):
    sections = live_sections(run)
    entered = {place: person for place, person in story.tables.items() if place[0] in sections}
    stated = {(stage.section, stage.stage) for stage in content.stages}
    assert stated == {place[:2] for place in entered}, "It does not state the readings that were entered."
    for (number, _stage, _table), person in entered.items():
        section = sections[number]
        held = Authorisation.objects.filter(
            person__username=person,
            activity="measure",
            procedure=section.procedure,
            budget=section.budget_version and section.budget_version.budget,
            is_void=False,
        )
        assert held.exists(), f"The {person} entered readings without an authorisation."


def _check_references(run, content, story):
    cited = {Reference.objects.get(serial_number=each.serial_number): each for each in content.references}
    assert {reference.pk for reference in cited} == references_of(run), "It cites other references."
    for reference, stated in cited.items():
        assert reference.in_service or reference.pk in story.cleared, "Its reference is out of service."
        usable = reference.certificates.filter(
            number=stated.certificate_number,
            is_void=False,
            calibrated_on__lte=run.calibrated_on,
            valid_until__gte=run.calibrated_on,
        )
        assert usable.exists(), "Its reference was not in calibration."


def _check_holds(run, story):
    for hold in Hold.objects.filter(reference__in=references_of(run)):
        assert hold.released_at, "Its reference is held."
        if hold.since <= run.calibrated_on < timezone.localdate(hold.released_at):
            assert hold.pk in story.cleared_holds, "Nobody found it unaffected by a case."


def _check_specification(run, content):
    version = run.specification_version
    cited = content.stages[0].document.get("specification") or {}
    assert cited.get("version") == (version and version.number), "It cites another specification."
    if version:
        assert version.approved_by not in (None, version.created_by), "Only one person saw its specification."


def _check_order(run, content):
    if not (item := item_of(run)):
        return
    assert content.order_number == item.order.order_number, "It has another order number."
    for stage in content.stages if item.decision_rule else ():
        rules = {line.conformity.rule for line in stage.certified.all_lines if line.conformity}
        if not rules and stage.certified.verdict:  # Criteria alone judge it.
            rules = {stage.document["decision_rule"]["kind"]}
        assert (rules or {"none"}) == {item.decision_rule}, f"Section {stage.section} departs from the order."


def _check_scope(run, content):
    day, sections = run.calibrated_on, live_sections(run)
    named = {
        procedure
        for line in ScopeLine.objects.filter(in_force=True)
        .exclude(valid_from__gt=day)
        .exclude(valid_until__lt=day)
        for procedure in line.procedures
    }
    for stage in content.stages:
        section = sections[stage.section]
        procedure = str(section.budget_version.budget_id) if section.budget_version else section.procedure
        is_accredited = any(line.accredited for line in stage.certified.all_lines)
        assert procedure in named or not is_accredited, "It is accredited with no line of that day."
