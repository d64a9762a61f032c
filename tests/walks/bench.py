"""The made-up lab in which a walk begins: its people, and what it needs for some of the example runs."""

from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone

from labsite.accounts.models import Role
from labsite.accounts.services import set_language
from labsite.calibrations.models import Authorisation, BudgetVersion
from labsite.equipment.models import Instrument
from labsite.equipment.services import save_instrument
from labsite.example import records
from labsite.lab.models import Lab
from labsite.lab.services import save_lab
from labsite.procedures.authorisations.services import authorise
from labsite.procedures.services import approve_version
from tests import factories
from uncertainty.budget.plan import plan_of
from uncertainty.library.examples import example_run
from uncertainty.procedures.examples import ExampleRun

TECHNICIANS = ("technician", "assistant")
MANAGERS = ("manager", "deputy")
EVERYONE = (*TECHNICIANS, *MANAGERS, "admin", "reader")


def days_ago(days):
    return timezone.localdate() - timedelta(days=days)


@dataclass(frozen=True)
class Bench:
    """An instrument, the procedure by which it is calibrated, and the references for that."""

    example: ExampleRun
    instrument: Instrument
    version: BudgetVersion | None
    references: dict[str, list[int]]
    """By role: the usual one, and a spare."""

    @property
    def choice(self):
        """How the pages name its procedure."""
        return str(self.version.pk if self.version else self.example.procedure)

    def is_limit(self, path):
        """Whether that setting belongs to the verdict."""
        inputs = plan_of(self.example.definition).tolerances if self.version else ()
        return (
            path.startswith(("limit_", "decision_rule", "guard_band"))
            or path.removeprefix("inputs.") in inputs
        )


def add_people():
    """By username. The assistant and the deputy work in Turkish."""
    people = {name: factories.person(Role.TECHNICIAN, name) for name in TECHNICIANS}
    people |= {name: factories.person(Role.MANAGER, name) for name in MANAGERS}
    people |= {"admin": factories.person(Role.ADMINISTRATOR), "reader": factories.person(Role.READER)}
    for name in ("assistant", "deputy"):
        set_language(user=people[name], language="tr")
    lab = Lab.current()
    lab.accreditation_body, lab.accreditation_number = "Example Accreditation Body", "EX-0001-K"
    save_lab(actor=people["admin"], lab=lab)
    return people


def add_bench(key, people):
    """Its procedure is approved and in the scope, and all who may work are authorised for it."""
    example, technician, manager = example_run(key), people["technician"], people["manager"]
    records.add_scope_line(example.scope, [key], manager=manager)
    version = BudgetVersion.objects.filter(budget__library_key=key).first()
    if version and not version.approved_at:
        version = approve_version(actor=manager, version=version)
    instrument = Instrument(
        customer=records.add_customer("Example Materials Testing", technician=technician),
        name=example.instrument,
        serial_number=f"SN-{key}",
        interval_months=12,
        **example.figures.model_dump(),
    )
    save_instrument(actor=technician, instrument=instrument)
    references = {
        role: [records.add_reference(data, manager=manager).pk for _copy in range(2)]
        for role, data in example.references.items()
    }
    procedure = {"procedure": example.procedure, "budget": version and version.budget}
    if not Authorisation.objects.filter(**procedure).exists():
        for name in (*TECHNICIANS, *MANAGERS, "admin"):
            granted = [
                Authorisation(person=people[name], activity=activity, valid_from=days_ago(1000), **procedure)
                for activity in Authorisation.Activity.values
            ]
            authorise(actor=manager if name == "admin" else people["admin"], authorisations=granted)
    return Bench(example, instrument, version, references)
