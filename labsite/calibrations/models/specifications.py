"""What a kind of instrument must meet."""

from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.models.versions import Version, Versioned
from uncertainty.documents.schema import parse
from uncertainty.specifications.schema import SpecificationDocument


class Specification(Versioned):
    """The points, limits and checks of one kind of instrument. Instruments name it, and runs take a version."""

    class Meta:
        ordering = ["title", "pk"]
        verbose_name = _("specification")

    def get_absolute_url(self) -> str:
        return reverse("specification-detail", args=[self.pk])

    def latest_version(self) -> "SpecificationVersion":
        """Return its last version, approved or not."""
        return self.versions.latest("number")

    def approved_version(self) -> "SpecificationVersion | None":
        """Return the version that a new run takes: the latest that is approved."""
        return self.versions.filter(approved_at__isnull=False).first()


class SpecificationVersion(Version):
    """One version of a specification."""

    specification = models.ForeignKey(
        Specification, models.PROTECT, related_name="versions", verbose_name=_("specification")
    )

    class Meta:
        ordering = ["specification_id", "-number"]
        constraints = [
            models.UniqueConstraint(
                fields=["specification", "number"], name="one_specification_version_a_number"
            )
        ]
        verbose_name = _("specification version")

    def get_absolute_url(self) -> str:
        return reverse("specification-version", args=[self.specification_id, self.number])

    @property
    def audit_subject(self) -> Specification:
        return self.specification

    @cached_property
    def content(self) -> SpecificationDocument:
        """Its document, parsed."""
        return parse(SpecificationDocument, self.document)
