"""The records of quality control."""

from labsite.quality.models.cases import Case, Decision, Hold
from labsite.quality.models.checks import CheckPlan, CheckRecord
from labsite.quality.models.comparisons import Comparison

__all__ = ["Case", "CheckPlan", "CheckRecord", "Comparison", "Decision", "Hold"]
