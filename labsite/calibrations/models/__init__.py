from labsite.calibrations.models.authorisations import Authorisation
from labsite.calibrations.models.budgets import Budget, BudgetVersion
from labsite.calibrations.models.clearances import Clearance
from labsite.calibrations.models.jobs import Job, JobPoint
from labsite.calibrations.models.runs import (
    ColumnAssignment,
    ReadingBatch,
    Run,
    RunReference,
    Section,
    Stage,
)
from labsite.calibrations.models.studies import Study

__all__ = [
    "Authorisation",
    "Budget",
    "BudgetVersion",
    "Clearance",
    "ColumnAssignment",
    "Job",
    "JobPoint",
    "ReadingBatch",
    "Run",
    "RunReference",
    "Section",
    "Stage",
    "Study",
]
