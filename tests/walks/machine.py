"""A lab at work, as a Hypothesis state machine.

Each rule is one thing that somebody does. Hypothesis leaves some rules out of each walk, so no rule of its own could
carry runs to their certificates. Instead, after every rule some open run takes its next ordinary step.
"""

import sys
from collections import Counter
from random import Random

from django.core.cache import cache
from django.db import transaction
from django.urls import reverse
from hypothesis import assume, note
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from certificates.models import Certificate
from certificates.verification import lab_faults
from labsite.calibrations.models import Authorisation, Run, SpecificationVersion
from labsite.equipment.models import Reference, ScopeLine
from labsite.orders.models import Item
from labsite.quality.models import Hold
from tests.factories import PASSWORD
from tests.walks.bench import EVERYONE, MANAGERS, TECHNICIANS, days_ago
from tests.walks.ledger import item_of, live_sections, references_of
from tests.walks.work import Work

EDITABLE = ("draft", "returned")
OPEN = (*EDITABLE, "submitted")
RULES = ("", "simple", "simple", "binary", "none")
_CLOSING_STEPS = 40
_LISTS = ("home", "run-list", "review-list", "certificate-list", "order-list", "recall-list", "scope-list")


def step(declare=rule):
    """Makes a method a rule. Its choices come from the one number that Hypothesis draws for it."""

    def decorate(deed):
        def run(self, number):
            # Hypothesis begins with a walk in which every number is 0, and every rule the same.
            assume(number or self.steps)
            self.steps += 1
            self.work.random = self.random = Random(f"{number}/{self.steps}")
            self.work.diary.append(f"Step {self.steps}: {deed.__name__}")
            deed(self)
            self.go_on()

        run.__name__ = deed.__name__
        return declare(number=st.integers(0, 2**32))(run)

    return decorate


class LabAtWork(RuleBasedStateMachine):
    """The first bench is the walk's own, and gets most of the work."""

    def __init__(self, people, benches, tally):
        super().__init__()
        # Each walk begins with the same records, and the same keys must not find another walk's results.
        self.before = transaction.savepoint()
        cache.clear()
        self.work, self.benches, self.tally = Work(people, benches), benches, tally
        self.steps, self.setbacks = 0, Counter()

    def one_of(self, records):
        found = list(records.order_by("pk"))
        return self.random.choice(found) if found else None

    def run_in(self, *states):
        return self.one_of(Run.objects.filter(state__in=states))

    def bench(self):
        return self.random.choice(self.benches) if self.work.chance(0.3) else self.benches[0]

    def worker(self):
        return self.random.choice(MANAGERS if self.work.chance(0.2) else TECHNICIANS)

    def manager(self):
        return self.random.choice(MANAGERS)

    def section_of(self, run):
        return self.random.choice(list(live_sections(run)))

    def editable_run(self):
        """One that waits for review is taken back for it."""
        if (run := self.run_in(*OPEN)) and run.state == "submitted":
            self.work.press(self.worker(), run, "run-recall")
        return run

    def reference(self):
        """Mostly one that an open run uses."""
        run = self.run_in(*OPEN)
        used = references_of(run) if run and not self.work.chance(0.2) else None
        return self.one_of(Reference.objects.filter(pk__in=used) if used else Reference.objects.all())

    def item(self):
        run = self.run_in(*OPEN)
        return (run and item_of(run)) or self.one_of(Item.objects.all())

    def go_on(self):
        """The next ordinary step of an open run, or else a new run or a replacement."""
        bench = self.benches[0]
        runs = Run.objects.filter(state__in=OPEN)
        valid = Certificate.objects.filter(run__instrument=bench.instrument, replaced_by=None)
        if self.work.is_calm:
            runs = runs.filter(instrument=bench.instrument)
        run = self.one_of(runs) if self.work.chance(0.3) else runs.order_by("pk").first()
        if run and run.state == "submitted":
            self._review(run)
        elif run:
            self._measure(run)
        elif (certificate := self.one_of(valid)) and not self.work.chance(0.5):
            self.work.replace(self.random.choice((*TECHNICIANS, *MANAGERS)), certificate)
        else:
            self._start(self.bench())

    def _start(self, bench):
        if not self.work.chance(0.7):
            self.work.start(self.worker(), bench)
        elif item := self.work.order(self.worker(), bench, self._rule_for(bench)):
            self.work.start(self.worker(), bench, item)

    def _rule_for(self, bench):
        """Mostly one that its procedure can follow."""
        settings = bench.example.settings
        paths = [*settings, *(f"inputs.{name}" for name in settings.get("inputs", ()))]
        return self.random.choice(
            RULES if any(map(bench.is_limit, paths)) or self.work.chance(0.2) else ("", "none")
        )

    def _measure(self, run):
        person, entered = self.worker(), self.work.ledger.stories[run.pk].tables
        if run.temperature_start is None:
            self.work.edit_section(person, run, 1)
        for number in live_sections(run):
            if (number, "as_found", "") not in entered:
                self.work.enter(person, run, number)
        # It is often the manager who means to approve a replacement that submits it.
        submitter = self.manager() if run.supersedes_id and self.work.chance(0.4) else person
        if not self.work.press(submitter, run, "run-submit"):
            self._mend(run)

    def _review(self, run):
        reviewers = self.random.sample(MANAGERS, 2)
        if self.work.chance(0.5) and self.work.approve_from_the_table(reviewers[0]):
            return
        if any(self.work.approve(person, run) for person in reviewers):
            return
        if not self.work.clear(self.manager(), run) and not self.work.approve("admin", run):
            self.work.send_back(self.manager(), run)
            self._mend(run)

    def _mend(self, run):
        """Puts right what may hold the run up, and at the third setback gives it up."""
        self.setbacks[run.pk] += 1
        work, person = self.work, self.random.choice(TECHNICIANS)
        if self.setbacks[run.pk] > 2:
            work.submit_form(person, "run-cancel", run.pk, reason=work.words("Given up"))
            return
        for mistaken in Authorisation.objects.filter(is_void=True).order_by("pk"):
            work.submit_form("admin", "authorisation-edit", mistaken.pk, is_void=False, reason="It holds")
        if self.setbacks[run.pk] == 2 and (item := item_of(run)):
            work.submit_form(person, "order-item-edit", item.order_id, item.number, decision_rule="")
        for number, section in live_sections(run).items():
            if work.bench_of(section) != work.bench_of(run.first_section):
                work.submit_form(
                    person, "run-section-remove", run.pk, number, reason=work.words("Not wanted")
                )
                continue
            work.restore_references(self.manager(), work.bench_of(section))
            work.edit_section(person, run, number)
            entered = {place[1] for place in work.ledger.stories[run.pk].tables if place[0] == number}
            for stage in sorted({"as_found", *entered}):
                work.enter(person, run, number, stage)

    @step(initialize)
    def open_the_lab(self):
        self._start(self.benches[0])

    @step()
    def work_on(self):
        self.go_on()

    @step()
    def start(self):
        if Run.objects.filter(state__in=OPEN).count() < 3:
            self._start(self.bench())

    @step()
    def repeat(self):
        if run := self.run_in("approved"):
            bench = self.work.bench_of(run.first_section)
            item = self.work.chance(0.5) and self.work.order(self.worker(), bench, self._rule_for(bench))
            self.work.repeat(self.worker(), run, item)

    @step()
    def add_or_remove_a_section(self):
        if not (run := self.editable_run()):
            return
        if len(sections := live_sections(run)) > 1:
            reason = self.work.words("Not wanted")
            self.work.submit_form(self.worker(), "run-section-remove", run.pk, max(sections), reason=reason)
        else:
            self.work.add_section(
                self.worker(),
                run,
                self.bench() if self.work.chance(0.3) else self.work.bench_of(run.first_section),
            )

    @step()
    def enter_as_left(self):
        if run := self.editable_run():
            self.work.enter(self.worker(), run, self.section_of(run), "as_left")

    @step()
    def correct_a_reading(self):
        if run := self.editable_run():
            stage = "as_left" if self.work.chance(0.3) else "as_found"
            self.work.correct(self.worker(), run, self.section_of(run), stage)

    @step()
    def edit_a_section(self):
        if run := self.editable_run():
            self.work.edit_section(self.worker(), run, self.section_of(run))

    @step()
    def approve_all_that_can_be_ticked(self):
        self.work.approve_from_the_table(self.manager())

    @step()
    def return_or_cancel(self):
        if run := self.run_in("submitted"):
            self.work.send_back(self.manager(), run)
        elif (run := self.run_in(*EDITABLE)) and self.work.chance(0.3):
            self.work.submit_form(self.worker(), "run-cancel", run.pk, reason=self.work.words("Called off"))

    @step()
    def replace_or_reword(self):
        if run := self.one_of(Run.objects.filter(state__in=OPEN).exclude(supersedes=None)):
            person = self.manager()
            for address in self.work.open(person, "run-detail", run.pk).links("run-reason"):
                form = self.work.browsers[person].open(address).form()
                self.work.send(form.fill(reason=self.work.words("Another slip")))
        elif certificate := self.one_of(Certificate.objects.all()):
            self.work.replace(self.random.choice((*TECHNICIANS, *MANAGERS)), certificate)

    @step()
    def withdraw(self):
        if certificate := self.one_of(Certificate.objects.filter(status="valid")):
            values = {"reason": self.work.words("A fault"), "password": PASSWORD}
            self.work.submit_form(self.manager(), "certificate-withdraw", certificate.pk, **values)

    @step()
    def put_a_reference_in_or_out_of_service(self):
        reference = self.reference()
        self.work.submit_form(
            self.manager(), "reference-edit", reference.pk, in_service=not reference.in_service
        )

    @step()
    def hold_or_release_a_reference(self):
        if (hold := self.one_of(Hold.objects.filter(released_at=None))) and self.work.chance(0.7):
            self.work.release(self.manager(), hold)
            return
        values = {"reference": self.reference().pk, "since": days_ago(self.random.choice((5, 30, 300)))}
        self.work.submit_form(self.worker(), "case-create", cause=self.work.words("Dropped"), **values)

    @step()
    def write_a_specification_and_repeat_by_it(self):
        if not (run := self.run_in("approved", "submitted")):
            return
        self.work.specify(self.worker(), run)
        if version := SpecificationVersion.objects.filter(approved_at=None).order_by("pk").last():
            self.work.approve_specification(self.manager(), version)
        if Run.objects.filter(state__in=OPEN).count() < 3:
            self.work.repeat(self.worker(), run)

    @step()
    def take_the_present_specification(self):
        if run := self.one_of(Run.objects.filter(state__in=OPEN).exclude(specification_version=None)):
            self.work.press(self.worker(), run, "run-recall")
            self.work.press(self.worker(), run, "run-present-specification")

    @step()
    def edit_a_references_certificate(self):
        certificate = self.reference().certificates.first()
        changes = [
            {"valid_until": days_ago(20)},
            {"is_void": not certificate.is_void},
            {"issuer": self.work.words("NMI")},
        ]
        self.work.edit_certificate(self.manager(), certificate, **self.random.choice(changes))

    @step()
    def edit_an_item(self):
        if item := self.item():
            changes = [{"decision_rule": rule} for rule in RULES]
            changes += [
                {"condition": self.work.words("Scratched")},
                {"returned_on": days_ago(0)},
                {"is_removed": True},
            ]
            keys = item.order_id, item.number
            self.work.submit_form(self.worker(), "order-item-edit", *keys, **self.random.choice(changes))

    @step()
    def edit_an_order(self):
        if item := self.item():
            changes = [{"order_number": self.work.words("PO")}, {"language": "both"}, {"kind": "visit"}]
            changes.append({"received_on": days_ago(self.random.choice((5, 260)))})
            self.work.submit_form(self.worker(), "order-edit", item.order_id, **self.random.choice(changes))

    @step()
    def edit_the_scope(self):
        day = days_ago(self.random.choice((5, 30, 100)))
        line = self.one_of(ScopeLine.objects.all())
        changes = [{"valid_from": day}, {"valid_until": day}, {"in_force": not line.in_force}]
        changes += [
            {"percent": line.percent + 0.01, **when}
            for when in ({"changed_on": day}, {"is_correction": True})
        ]
        self.work.submit_form(self.manager(), "scope-edit", line.pk, **self.random.choice(changes))

    @step()
    def edit_an_instrument(self):
        changes = [{"interval_months": months} for months in (6, 24, None)]
        changes += [{"due_on": days_ago(self.random.randint(-900, 30))}] * 2
        self.work.submit_form(
            self.worker(), "instrument-edit", self.bench().instrument.pk, **self.random.choice(changes)
        )

    @step()
    def void_an_authorisation(self):
        held = Authorisation.objects.filter(person__username__in=TECHNICIANS, activity="measure")
        chosen = self.one_of(held)
        values = {"is_void": not chosen.is_void, "reason": self.work.words("A mistake")}
        self.work.submit_form(self.manager(), "authorisation-edit", chosen.pk, **values)

    @step()
    def send_from_an_old_tab(self):
        if self.work.tabs:
            self.work.send_now(self.work.tabs.pop(self.random.randrange(len(self.work.tabs))))

    @step()
    def look_around(self):
        records = [self.one_of(kind.objects.all()) for kind in (Run, Certificate, Item, Reference)]
        addresses = [each.get_absolute_url() for each in (*records, self.bench().instrument) if each]
        addresses.append(reverse(self.random.choice(_LISTS)))
        for address in self.random.sample(addresses, 2):
            self.work.browse(self.random.choice(EVERYONE), address, clicks=3)

    @invariant()
    def due_dates_follow(self):
        self.work.ledger.check_due_dates()

    def close(self):
        """With no more slips, the walk's own instrument must come to a replaced certificate."""
        self.work.is_calm = True
        self.work.diary.append("Closing")
        replaced = Certificate.objects.filter(run__instrument=self.benches[0].instrument, status="replaced")
        for _step in range(_CLOSING_STEPS):
            if replaced.exists():
                break
            self.go_on()
            self.due_dates_follow()
        assert replaced.exists(), "The lab is stuck."
        assert list(lab_faults()) == []
        self.tally.update(Certificate.objects.values_list("status", flat=True))
        specified = Certificate.objects.exclude(run__specification_version=None)
        self.tally.update(specified=specified.count(), holds=Hold.objects.count())
        self.tally.update(
            steps=self.steps, requests=sum(": GET" in line or ": POST" in line for line in self.work.diary)
        )

    def teardown(self):
        try:
            if self.steps and sys.exception() is None:
                self.close()
        finally:
            note("\n".join(self.work.diary))
            transaction.set_rollback(False)
            transaction.savepoint_rollback(self.before)
