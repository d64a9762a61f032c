"""What people do in the pages, one deed a method. A deed that its page does not offer is left undone."""

from django.urls import reverse

from certificates.issuing import queue
from certificates.models import QueuedIssue
from labsite.audit.models import Entry
from labsite.calibrations.models import Job
from labsite.equipment.models import Reference
from labsite.orders.models import Item
from labsite.quality.models import Hold
from labsite.simulations.execution import run_job_now
from tests.factories import PASSWORD
from tests.walks.bench import days_ago
from tests.walks.browser import Browser
from tests.walks.ledger import Ledger, item_of, live_sections

_SENT_TWICE = 0.1
_LEFT_IN_A_TAB = 0.06


class Work:
    def __init__(self, people, benches):
        self.benches, self.diary, self.ledger, self.tabs = benches, [], Ledger(), []
        self.browsers = {name: Browser(user, self.diary) for name, user in people.items()}
        self.random, self.is_calm, self.count = None, False, 0

    def chance(self, share):
        """Whether a slip happens. None does once the lab is calm."""
        return not self.is_calm and self.random.random() < share

    def words(self, text):
        self.count += 1
        return f"{text} {self.count} <ığ&>"

    def open(self, person, route, *keys, **query):
        return self.browsers[person].open(reverse(route, args=keys, query=query))

    def send(self, form):
        """Now, twice, or from a tab that is left open. Gives the address to which it led, or None."""
        if form is None:
            return None
        if self.chance(_LEFT_IN_A_TAB):
            self.tabs.append(form)
            return None
        return self.send_now(form)

    def send_now(self, form):
        before = Entry.objects.count()
        led_to = self.ledger.send(form)
        if led_to and (after := Entry.objects.count()) > before and self.chance(_SENT_TWICE):
            assert form.send() == led_to, "A form that came twice got another answer."
            assert Entry.objects.count() == after, "A form that came twice took effect twice."
        self._work_in_the_background()
        return led_to

    def submit_form(self, person, route, *keys, **values):
        form = self.open(person, route, *keys).form()
        return self.send(form and form.fill(**values))

    def _work_in_the_background(self):
        for job in Job.objects.filter(state="queued"):
            run_job_now(job)
        if queued := QueuedIssue.unfinished().first():
            queue.work(queued.pk)
            self.ledger.check_new_certificates()

    def bench_of(self, section):
        return next(
            each
            for each in self.benches
            if each.choice == str(section.budget_version_id or section.procedure)
        )

    def start(self, person, bench, item=None):
        if item:
            page = self.open(person, "order-item-start", item.order_id, item.number, procedure=bench.choice)
        else:
            page = self.open(person, "run-start", instrument=bench.instrument.pk, procedure=bench.choice)
        if (form := page.form()) and "calibrated_on" in form:
            self._fill_section(form, bench, item)
            self._fill_details(form, bench, item)
            self.send(form)

    def repeat(self, person, run, item=None):
        if item:
            page = self.open(person, "order-item-start", item.order_id, item.number)
            self.send(page.form("order-item-take"))
        else:
            self.send(self.open(person, "run-detail", run.pk).form("run-repeat"))

    def add_section(self, person, run, bench):
        if form := self.open(person, "run-section-add", run.pk, procedure=bench.choice).form():
            self._fill_section(form, bench, item_of(run), lacks_limits=self.chance(0.4))
            self.send(form.fill(section_title=self.words("Range")))

    def edit_section(self, person, run, number):
        """The first section's form has the run's details too."""
        bench, item = self.bench_of(live_sections(run)[number]), item_of(run)
        if form := self.open(person, "run-section-edit", run.pk, number).form():
            self._fill_section(form, bench, item)
            if number == 1:
                self._fill_details(form, bench, item)
            if "reason" in form:
                form["reason"] = self.words("Misread")
            self.send(form)

    def _fill_section(self, form, bench, item, lacks_limits=False):
        rule = item.decision_rule if item and not self.chance(0.15) else ""
        lacks_limits = lacks_limits or rule == "none" or self.chance(0.1)
        for name in [name for name in form.shown if name.startswith("settings.")]:
            path = name.removeprefix("settings.")
            group, _dot, key = path.rpartition(".")
            value = (bench.example.settings.get(group, {}) if group else bench.example.settings).get(key)
            if lacks_limits and bench.is_limit(path):
                form[name] = None
            elif path == "decision_rule" and rule:
                form[name] = rule
            elif value is not None:
                form[name] = "; ".join(map(str, value)) if isinstance(value, list) else value
            elif form.requires(name) and not form[name]:
                form[name] = self.random.choice([each for each in form.choices(name) if each])
        for role, references in bench.references.items():
            name = f"references.{role}"
            offered = [pk for pk in references if name in form and str(pk) in form.choices(name)]
            if offered:
                usable = Reference.objects.filter(pk__in=offered, in_service=True).order_by("pk").first()
                form[name] = self.random.choice(offered) if self.chance(0.2) or not usable else usable.pk

    def _fill_details(self, form, bench, item):
        day = days_ago(self.random.choice((0, 10, 40, 200)))
        start, end = bench.example.temperatures
        form.fill(calibrated_on=day, received_on=days_ago(250), temperature_start=start, temperature_end=end)
        form["language"] = self.random.choice(form.choices("language")[-3:])
        if item and not self.chance(0.1):
            form["order_number"] = item.order.order_number

    def enter(self, person, run, number, stage="as_found"):
        """Types the example's readings into each of the section's tables."""
        for table, rows in self.bench_of(live_sections(run)[number]).example.all_cells.items():
            if form := self._grid(person, run, number, stage, table):
                # A specification takes the place of the columns of limits, which come last.
                cells = [cell for row in rows for cell in row[: len(form.shown["column"])]]
                if self.browsers[person].user.language == "tr":
                    cells = [
                        cell.replace(".", ",") if cell.replace(".", "").isdigit() else cell for cell in cells
                    ]
                self.send(form.fill(cell=cells))

    def correct(self, person, run, number, stage):
        """Adds a digit to a reading of the last column, or mistypes it."""
        if not (form := self._grid(person, run, number, stage, "")):
            return
        cells, width = list(form.shown["cell"]), len(form.shown["column"])
        if filled := [at for at in range(width - 1, len(cells), width) if cells[at]]:
            at = self.random.choice(filled)
            has_decimals = "." in cells[at] or "," in cells[at]
            cells[at] += "x" if self.chance(0.1) else "1" if has_decimals else ".1"
        # An empty grid is saved untouched.
        self.send(form.fill(cell=cells))

    def _grid(self, person, run, number, stage, table):
        page = self.open(person, "run-readings", run.pk, section=number, stage=stage, table=table)
        form = (self.chance(0.4) and page.form(next="")) or page.form(finish="")
        if form and "reason" in form and not self.chance(0.1):
            form["reason"] = self.words("Misread")
        return form

    def press(self, person, run, route):
        """Whether the run's page has a button for that route."""
        form = self.open(person, "run-detail", run.pk).form(route)
        self.send(form)
        return form is not None

    def approve(self, person, run):
        """Whether the review offers it to this person."""
        page = self.open(person, "review-run", run.pk)
        if form := page.form("review-run", action="simulate"):
            self.send(form)
            page = self.open(person, "review-run", run.pk)
        if not (form := page.form("review-run", action="approve")):
            self.diary.append(f"    no approval: {page.complaints()}")
            return False
        if "acknowledged" in form:
            form["acknowledged"] = True
        if (led_to := self.send(form.fill(password=PASSWORD))) and self.chance(0.3):
            self.browsers[person].open(led_to)
        return True

    def approve_from_the_table(self, person):
        """Ticks every run that can be ticked, and says whether there was any."""
        form = self.open(person, "review-list").form()
        if not (form and "ticket" in form):
            return False
        for name in {"ticket", "accepted"} & form.shown.keys():
            form[name] = form.choices(name)
        self.send(form.fill(password=PASSWORD))
        return True

    def clear(self, person, run):
        """Whether the review has a reference out of service, by which to find the run unaffected."""
        addresses = self.open(person, "review-run", run.pk).links("run-clear")
        for address in addresses:
            form = self.browsers[person].open(address).form()
            self.send(form and form.fill(reason=self.words("Checked afterwards")))
        return bool(addresses)

    def send_back(self, person, run):
        form = self.open(person, "review-run", run.pk).form("review-run", action="return")
        self.send(form and form.fill(comment=self.words("Look again")))

    def replace(self, person, certificate):
        self.submit_form(person, "certificate-replace", certificate.pk, reason=self.words("A slip"))

    def order(self, person, bench, rule):
        """Enters an order for the instrument, and gives its item."""
        form = self.open(person, "order-create").form()
        form.fill(
            customer=bench.instrument.customer_id, order_number=self.words("PO"), received_on=days_ago(250)
        )
        form.fill(promised_on=days_ago(-7), language=self.random.choice(("en", "tr", "both")))
        form["row-0-serial_number"], form["all-decision_rule"] = bench.instrument.serial_number, rule
        return self.send(form) and Item.objects.latest("pk")

    def restore_references(self, person, bench):
        """Each is released, and put back in service and in calibration."""
        own = [pk for each in bench.references.values() for pk in each]
        for hold in Hold.objects.filter(reference__in=own, released_at=None):
            self.release(person, hold)
        for reference in Reference.objects.filter(pk__in=own).order_by("pk"):
            if not reference.in_service:
                self.submit_form(person, "reference-edit", reference.pk, in_service=True)
            latest = reference.certificates.first()
            if latest.is_void or latest.valid_until < days_ago(0):
                self.edit_certificate(person, latest, is_void=False, valid_until=days_ago(-60))

    def release(self, person, hold):
        self.submit_form(person, "hold-release", hold.pk, reason=self.words("Checked again"))

    def specify(self, person, run):
        """Saves the run as its instrument's specification, or else revises that."""
        if specification := run.instrument.specification:
            page = self.open(
                person, "specification-edit", specification.pk, specification.latest_version().number
            )
        else:
            page = self.open(person, "run-specification", run.pk)
        if form := page.form():
            self.send(form.fill(name=self.words("Data sheet")))

    def approve_specification(self, person, version):
        form = self.open(person, "specification-approve", version.specification_id, version.number).form()
        if form and "password" in form:
            self.send(form.fill(password=PASSWORD))

    def edit_certificate(self, person, certificate, **values):
        keys = certificate.reference_id, certificate.pk
        self.submit_form(person, "reference-certificate-edit", *keys, reason=self.words("Misread"), **values)

    def browse(self, person, address, clicks):
        """Opens a page, and follows links from there."""
        for _click in range(clicks):
            page = self.browsers[person].open(address)
            if not (links := [each for each in page.links() if not each.startswith("/api/")]):
                return
            address = self.random.choice(links)
