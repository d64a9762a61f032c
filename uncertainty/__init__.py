"""Measurement uncertainty by the GUM and by Monte Carlo: a document in, a typed result out.

The public names are those in `__all__` here and in `uncertainty.results`.
"""

from uncertainty.documents.loading import load_document
from uncertainty.errors import DocumentError
from uncertainty.evaluation import evaluate
from uncertainty.results import BudgetResult, ForceResult, FrequencyResult, RepeatabilityResult, Result

__all__ = [
    "BudgetResult",
    "DocumentError",
    "ForceResult",
    "FrequencyResult",
    "RepeatabilityResult",
    "Result",
    "evaluate",
    "load_document",
]
