from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.models.versions import Version, Versioned


class Budget(Versioned):
    library_key = models.CharField(_("library entry"), max_length=60, blank=True)

    class Meta:
        ordering = ["title", "pk"]
        verbose_name = _("budget")

    def get_absolute_url(self) -> str:
        return reverse("budget-detail", args=[self.pk])

    def latest_version(self) -> "BudgetVersion":
        return self.versions.latest("number")


class BudgetVersion(Version):
    """One version of a budget or a procedure."""

    budget = models.ForeignKey(Budget, models.PROTECT, related_name="versions", verbose_name=_("budget"))
    is_procedure = models.BooleanField(_("calibration procedure"), default=False)
    """Whether the document has a `calibration` plan."""
    default_statement = models.CharField(
        _("rule for the stated uncertainty"), max_length=12, default="checked"
    )
    """The rule that holds where its plan names none: the default of the release that stored it."""

    class Meta:
        ordering = ["budget_id", "-number"]
        constraints = [models.UniqueConstraint(fields=["budget", "number"], name="one_version_a_number")]
        verbose_name = _("budget version")

    def get_absolute_url(self) -> str:
        return reverse("budget-version", args=[self.budget_id, self.number])

    @property
    def audit_subject(self) -> Budget:
        return self.budget

    @property
    def needs_approval(self) -> bool:
        return self.is_procedure and not self.approved_at

    @property
    def statement_rule(self) -> str:
        """The rule by which this procedure's certificates state an uncertainty."""
        return str(self.document["calibration"].get("statement") or self.default_statement)

    def with_statement(self, rule: str = "") -> dict[str, Any]:
        """Return its document with a rule named in the plan: by default its own. A plain budget has no plan."""
        document = dict(self.document)
        if self.is_procedure:
            document["calibration"] = {**document["calibration"], "statement": rule or self.statement_rule}
        return document
