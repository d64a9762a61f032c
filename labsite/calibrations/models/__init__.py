from labsite.calibrations.models.authorisations import Authorisation
from labsite.calibrations.models.budgets import Budget, BudgetVersion
from labsite.calibrations.models.clearances import Clearance
from labsite.calibrations.models.jobs import Job, JobPoint
from labsite.calibrations.models.runs import (
    ColumnAssignment,
    DecisionRule,
    ReadingBatch,
    Run,
    RunReference,
    Section,
    Stage,
)
from labsite.calibrations.models.specifications import Specification, SpecificationVersion
from labsite.calibrations.models.studies import Study

__all__ = [
    "Authorisation",
    "Budget",
    "BudgetVersion",
    "Clearance",
    "ColumnAssignment",
    "DecisionRule",
    "Job",
    "JobPoint",
    "ReadingBatch",
    "Run",
    "RunReference",
    "Section",
    "Specification",
    "SpecificationVersion",
    "Stage",
    "Study",
]
