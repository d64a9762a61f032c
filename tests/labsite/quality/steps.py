"""What people do in quality control, in one line each."""

from labsite.accounts.models import Role
from labsite.quality.cases.services import open_case
from labsite.quality.comparisons.services import comparable_figures, save_comparison, stated_pair
from labsite.quality.models import Comparison, Hold
from labsite.runs.checks import obstacles
from tests import factories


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
