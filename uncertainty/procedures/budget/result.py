"""The result of the `budget` procedure, whose parts the rest of the engine shares."""

from uncertainty.results.budget import BudgetResult

RESULT = BudgetResult
