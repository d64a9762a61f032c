from collections.abc import Collection
from datetime import UTC, date
from typing import Any, ClassVar, NoReturn

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from labsite.common.digests import digest_of
from labsite.common.fields import ExactJSONField
from labsite.common.search import Searchable

_EARLIEST_YEAR = 1900


class Audited(models.Model):
    """A record that changes only through `trail.save`, and is never deleted."""

    unaudited: ClassVar[tuple[str, ...]] = ()
    """Fields that say nothing about the record, or must not be copied."""
    digested: ClassVar[tuple[str, ...]] = ()
    """Fields so large or so secret that the trail keeps only their digest."""
    snapshot_relations: ClassVar[tuple[str, ...]] = ()
    """The relations that `derived_values` reads, which `verify` fetches for many records at once."""
    edited_from = ""
    """The `trail.fingerprint` of what its editor saw. The record is then saved only over that."""

    class Meta:
        abstract = True

    @property
    def audit_subject(self) -> "Audited":
        """The record in whose history this one's changes are shown."""
        return self

    @property
    def former_record(self) -> tuple[str, int] | None:
        """The type and key under which the trail held this record before an upgrade carried it over."""
        return None

    def derived_values(self) -> dict[str, Any]:
        """Return what a snapshot holds beside the record's own fields, or in place of them."""
        return {}

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        """A browser takes a year typed as 26 for the year 26."""
        try:
            super().clean_fields(exclude)
        except ValidationError as error:
            # A unit that is refused today stays in the record that already has it.
            faults = {name: its for name, its in error.error_dict.items() if not self._keeps_unit(name, its)}
            if faults:
                raise ValidationError(faults) from None
        for field in self._meta.concrete_fields:
            if isinstance(field, models.DateField) and field.name not in (exclude or ()):
                day: date | None = field.value_from_object(self)
                if day and day.year < _EARLIEST_YEAR:
                    raise ValidationError({field.name: _("Write the year in full, such as 2026.")})

    def _keeps_unit(self, name: str, faults: list[ValidationError]) -> bool:
        if any(fault.code != "unknown_unit" for fault in faults):
            return False
        return type(self)._default_manager.filter(pk=self.pk, **{name: getattr(self, name)}).exists()

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("Audited records are never deleted.")


class Action(models.TextChoices):
    CREATED = "created", _("Created")
    CHANGED = "changed", _("Changed")
    ENTERED = "entered", _("Readings entered")
    CORRECTED = "corrected", _("Readings corrected")
    COPIED = "copied", _("Copied for a replacement")
    SUBMITTED = "submitted", _("Submitted for review")
    RECALLED = "recalled", _("Taken back from review")
    RETURNED = "returned", _("Returned")
    CANCELLED = "cancelled", _("Cancelled")
    APPROVED = "approved", _("Approved")
    SELF_APPROVED = "self_approved", _("Approved by the person who measured")
    ISSUED = "issued", _("Issued")
    REPLACED = "replaced", _("Replaced")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    REVOKED = "revoked", _("Revoked")
    RECORDED = "recorded", _("Recorded as a check")
    RELEASED = "released", pgettext_lazy("hold", "Released")
    CLOSED = "closed", _("Closed")
    PASSWORD_SET = "password_set", _("Password set")
    PASSWORD_GIVEN = "password_given", _("Password set by someone else")
    UNLOCKED = "unlocked", _("Sign-in unlocked")
    CARRIED_OVER = "carried_over", _("Carried over by an upgrade")


class AppendOnly(models.QuerySet["Entry"]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise TypeError("The audit trail is append-only.")

    def delete(self) -> NoReturn:
        raise TypeError("The audit trail is append-only.")


class Entry(Searchable):
    searched = ("actor_name", "label", "reason")

    sequence = models.BigIntegerField(primary_key=True)
    at = models.DateTimeField()
    actor_id = models.BigIntegerField(null=True)
    actor_name = models.TextField(blank=True)
    action = models.CharField(max_length=20, choices=Action)
    record_type = models.CharField(max_length=60)
    record_id = models.BigIntegerField()
    subject_type = models.CharField(max_length=60)
    subject_id = models.BigIntegerField()
    label = models.TextField()
    is_snapshot = models.BooleanField()
    """Whether `after` is the whole record, which `verify` then compares with the database."""
    before = ExactJSONField(default=dict)
    after = ExactJSONField(default=dict)
    reason = models.TextField(blank=True)
    previous_hash = models.CharField(max_length=64)
    hash = models.CharField(max_length=64, unique=True)

    objects = AppendOnly.as_manager()

    class Meta:
        ordering = ["-sequence"]
        indexes = [
            models.Index(fields=["subject_type", "subject_id"]),
            models.Index(fields=["record_type", "record_id"]),
        ]

    def __str__(self) -> str:
        return f"{self.sequence}: {self.action} {self.label}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **{**kwargs, "force_insert": True})

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("The audit trail is append-only.")

    @property
    def present_type(self) -> str:
        """What its type of record is called in this release."""
        return str(settings.FORMER_RECORD_TYPES.get(self.record_type, self.record_type))

    def expected_hash(self) -> str:
        return digest_of(
            [
                self.previous_hash,
                self.sequence,
                self.at.astimezone(UTC).isoformat(),
                [self.actor_id, self.actor_name, self.action, self.label, self.reason],
                [self.record_type, self.record_id, self.subject_type, self.subject_id],
                [self.is_snapshot, self.before, self.after],
            ]
        )


class Head(models.Model):
    """The end of the trail. Its one row is also the lock that every change takes."""

    sequence = models.BigIntegerField(default=0)
    hash = models.CharField(max_length=64, default="0" * 64)

    def __str__(self) -> str:
        return f"{self.sequence}: {self.hash}"


class StoredFile(Audited):
    """Files live in the database, so that a transaction or a backup covers them too."""

    unaudited = ("content",)

    name = models.CharField(_("name"), max_length=255)
    media_type = models.CharField(_("media type"), max_length=100)
    size = models.BigIntegerField(_("size"))
    sha256 = models.CharField("SHA-256", max_length=64)
    content = models.BinaryField()

    class Meta:
        verbose_name = _("file")

    def __str__(self) -> str:
        return self.name

    def read(self) -> bytes:
        return bytes(self.content)
