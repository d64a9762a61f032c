from labsite.calibrations.models.budgets import Budget, BudgetVersion
from labsite.calibrations.models.jobs import Job, JobPoint
from labsite.calibrations.models.runs import ColumnAssignment, ReadingBatch, Run, RunReference, Stage

__all__ = [
    "Budget",
    "BudgetVersion",
    "ColumnAssignment",
    "Job",
    "JobPoint",
    "ReadingBatch",
    "Run",
    "RunReference",
    "Stage",
]
