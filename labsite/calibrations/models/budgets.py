from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Audited
from labsite.common.errors import authored
from labsite.common.fields import ExactJSONField
from labsite.common.search import Searchable
from uncertainty.messages import library_text

MAX_TITLE_LENGTH = 200


class Budget(Audited, Searchable):
    searched = ("titles",)

    title = models.CharField(_("title"), max_length=MAX_TITLE_LENGTH)
    """Of its latest version."""
    library_key = models.CharField(_("library entry"), max_length=60, blank=True)
    is_archived = models.BooleanField(_("archived"), default=False)

    class Meta:
        ordering = ["title", "pk"]
        verbose_name = _("budget")

    def __str__(self) -> str:
        return authored(self.title)

    def get_absolute_url(self) -> str:
        return reverse("budget-detail", args=[self.pk])

    @property
    def titles(self) -> str:
        """In every language, so that a search finds what the list shows."""
        return " ".join(dict.fromkeys(library_text(self.title, code) for code, _name in settings.LANGUAGES))

    def latest_version(self) -> "BudgetVersion":
        return self.versions.latest("number")


class BudgetVersion(Audited):
    """Its document never changes. An edit makes the next version."""

    digested = ("document",)

    budget = models.ForeignKey(Budget, models.PROTECT, related_name="versions", verbose_name=_("budget"))
    number = models.PositiveIntegerField(_("version"))
    document = ExactJSONField(_("document"))
    is_procedure = models.BooleanField(_("calibration procedure"), default=False)
    """Whether the document has a `calibration` plan."""
    default_statement = models.CharField(
        _("rule for the stated uncertainty"), max_length=12, default="checked"
    )
    """The rule that holds where its plan names none: the default of the release that stored it."""
    created_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("created by")
    )
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    approved_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("approved by")
    )
    approved_at = models.DateTimeField(_("approved"), null=True, blank=True)

    class Meta:
        ordering = ["budget_id", "-number"]
        constraints = [models.UniqueConstraint(fields=["budget", "number"], name="one_version_a_number")]
        verbose_name = _("budget version")

    def __str__(self) -> str:
        return gettext("{title}, version {number}").format(title=authored(self.title), number=self.number)

    def get_absolute_url(self) -> str:
        return reverse("budget-version", args=[self.budget_id, self.number])

    @property
    def audit_subject(self) -> Budget:
        return self.budget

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

    @property
    def title(self) -> str:
        return str(self.document.get("title", ""))
