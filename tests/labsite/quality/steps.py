"""What people do in quality control, in one line each."""

from labsite.accounts.models import Role
from labsite.example.quality import add_weight_check, start_weight_check
from labsite.example.records import add_reference
from labsite.quality.cases.services import open_case
from labsite.quality.comparisons.services import comparable_figures, save_comparison, stated_pair
from labsite.quality.models import CheckRecord, Comparison, Hold
from labsite.runs.checks import obstacles
from labsite.runs.services import submit_run
from tests import factories
from tests.certificates.steps import days_ago
from uncertainty.library.examples import example_run


def hold(reference, **fields):
    """Opens a case that holds the reference, and returns the hold."""
    holds = [Hold(reference=reference, **fields)]
    return open_case(actor=factories.person(Role.TECHNICIAN), cause="It was dropped", holds=holds).holds.get()


def codes(run):
    run = type(run).objects.get(pk=run.pk)
    return {each.code for each in obstacles(run)}


def references_of(run):
    return {link.role: link.reference for link in run.first_section.references.all()}


def compare(run, off_by=0.0):
    """Assigns to the first figure a value that lies that many times its U below it, with the same U."""
    run.refresh_from_db()
    figure = comparable_figures(run)[0]
    value, expanded = stated_pair(figure)
    return save_comparison(
        actor=factories.person(Role.TECHNICIAN),
        comparison=Comparison(run=run, title="Round 7", provider="Example Proficiency Testing"),
        assigned={figure.key: (value - off_by * expanded, expanded)},
    )


def weight_check(standard=None):
    """The example's weekly check, which passes with a difference from −40 to 80 mg."""
    people = {"technician": factories.person(Role.TECHNICIAN), "manager": factories.person(Role.MANAGER)}
    standard = standard or add_reference(example_run("weight").references["W_s"], manager=people["manager"])
    return add_weight_check(standard, **people)


def started_check(plan, milligrams, days=0):
    return start_weight_check(plan, milligrams, days_ago(days), technician=factories.person(Role.TECHNICIAN))


def check(plan, milligrams, days=0):
    """Makes the check, and returns its record."""
    run = started_check(plan, milligrams, days)
    return CheckRecord.objects.get(run=submit_run(actor=run.measured_by, run=run))
