"""The kinds of list, in the order in which a lab brings them in."""

from labsite.moving_in.lists.budgets import BudgetPlan
from labsite.moving_in.lists.calibrations import CalibrationPlan
from labsite.moving_in.lists.customers import CustomerPlan
from labsite.moving_in.lists.instruments import InstrumentPlan
from labsite.moving_in.lists.pdfs import PdfPlan
from labsite.moving_in.lists.references import ReferencePlan
from labsite.moving_in.planning import Plan

PLANS: dict[str, type[Plan]] = {
    plan.key: plan
    for plan in (CustomerPlan, InstrumentPlan, CalibrationPlan, ReferencePlan, PdfPlan, BudgetPlan)
}
