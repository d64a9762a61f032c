from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Audited, StoredFile
from labsite.calibrations.models import DecisionRule, Run
from labsite.common.fields import NumberField
from labsite.common.search import Searchable
from labsite.equipment.models import Customer, Instrument
from labsite.lab.models import CertificateLanguage


class Order(Audited, Searchable):
    class Kind(models.TextChoices):
        BOX = "box", _("Items sent to the lab")
        VISIT = "visit", _("Visit to the customer")

    searched = ("order_number", "contact_name", "contact_email")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="orders", verbose_name=_("customer"))
    kind = models.CharField(_("kind of order"), max_length=10, choices=Kind, default=Kind.BOX)
    order_number = models.CharField(_("customer’s order number"), max_length=100, blank=True)
    contact_name = models.CharField(_("contact"), max_length=200, blank=True)
    contact_email = models.EmailField(_("contact’s email"), blank=True)
    contact_phone = models.CharField(_("contact’s phone"), max_length=50, blank=True)
    received_on = models.DateField(_("date of receipt or visit"), default=timezone.localdate)
    promised_on = models.DateField(_("promised by"), db_index=True)
    language = models.CharField(_("language of the certificates"), max_length=4, choices=CertificateLanguage)
    notes = models.TextField(_("notes"), max_length=4000, blank=True, help_text=_("For the lab alone."))

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("order")

    def __str__(self) -> str:
        return gettext("Order {number}").format(number=self.pk)

    def get_absolute_url(self) -> str:
        return reverse("order-detail", args=[self.pk])

    def clean(self) -> None:
        if not self.received_on:
            return
        if self.promised_on and self.promised_on < self.received_on:
            raise ValidationError({"promised_on": gettext("This is before the date of receipt or visit.")})
        if not self.is_visit and self.received_on > timezone.localdate():
            raise ValidationError({"received_on": gettext("Only a visit can be in the future.")})

    @property
    def is_visit(self) -> bool:
        return self.kind == self.Kind.VISIT


GUARDED = (DecisionRule.BINARY, DecisionRule.NON_BINARY)


def rule_in_words(rule: str, guard_band: float | None) -> str:
    """Return a decision rule with its guard band, as pages and papers name it."""
    if not rule:
        return gettext("As the procedure has it")
    band = f" {1 if guard_band is None else guard_band:g} × U" if rule in GUARDED else ""
    return f"{DecisionRule(rule).label}{band}"


class Item(Audited):
    order = models.ForeignKey(Order, models.PROTECT, related_name="items", verbose_name=_("order"))
    number = models.PositiveIntegerField(_("number"))
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="order_items", verbose_name=_("instrument")
    )
    condition = models.CharField(
        _("condition on receipt"), max_length=400, blank=True, help_text=_("Printed on the certificate.")
    )
    wanted = models.CharField(_("what is wanted"), max_length=400, blank=True)
    decision_rule = models.CharField(_("decision rule"), max_length=10, choices=DecisionRule, blank=True)
    """Empty leaves it to the procedure."""
    guard_band = NumberField(
        _("guard band, times U"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(100)],
        help_text=_("If not 1."),
    )
    returned_on = models.DateField(_("returned on"), null=True, blank=True)
    """For a visit, the day on which it was closed."""
    return_note = models.CharField(_("to whom, or by which carrier"), max_length=400, blank=True)
    is_removed = models.BooleanField(
        _("taken off the order"), default=False, help_text=_("If it was entered by mistake, or cancelled.")
    )

    class Meta:
        ordering = ["order_id", "number"]
        constraints = [models.UniqueConstraint(fields=["order", "number"], name="one_item_a_number")]
        verbose_name = _("item")

    def __str__(self) -> str:
        return f"{self.order_id}/{self.number} {self.instrument}"

    def get_absolute_url(self) -> str:
        return reverse("order-item", args=[self.order_id, self.number])

    def clean(self) -> None:
        if self.guard_band is not None and self.decision_rule not in GUARDED:
            message = gettext("This decision rule has no guard band. Remove it, or choose another rule.")
            raise ValidationError({"guard_band": message})
        if self.returned_on and not self.order.received_on <= self.returned_on <= timezone.localdate():
            message = gettext("Give a day from the date of receipt or visit up to today.")
            raise ValidationError({"returned_on": message})

    @property
    def audit_subject(self) -> Order:
        return self.order

    @property
    def rule_in_words(self) -> str:
        return rule_in_words(self.decision_rule, self.guard_band)


class ItemRun(Audited):
    """A run that was started for an item. The runs that replace it belong to the item too, and have no link."""

    item = models.ForeignKey(Item, models.PROTECT, related_name="links", verbose_name=_("item"))
    run = models.OneToOneField(Run, models.PROTECT, related_name="order_link", verbose_name=_("run"))

    class Meta:
        verbose_name = _("run")

    def __str__(self) -> str:
        return str(self.run)

    @property
    def audit_subject(self) -> Order:
        return self.item.order


class Attachment(Audited):
    """A photo or a document, of a run or else of an item."""

    run = models.ForeignKey(
        Run, models.PROTECT, null=True, blank=True, related_name="attachments", verbose_name=_("run")
    )
    item = models.ForeignKey(
        Item, models.PROTECT, null=True, blank=True, related_name="attachments", verbose_name=_("item")
    )
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", verbose_name=_("file"))
    caption = models.CharField(_("caption"), max_length=200, blank=True)
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("entered by"))
    added_at = models.DateTimeField(_("entered"), default=timezone.now)
    is_removed = models.BooleanField(_("removed"), default=False)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("attachment")

    def __str__(self) -> str:
        return f"{self.file.name} ({self.owner})"

    def get_absolute_url(self) -> str:
        return f"{self.owner.get_absolute_url()}#attachments"

    @property
    def owner(self) -> Run | Item:
        owner = self.run or self.item
        assert owner
        return owner

    @property
    def audit_subject(self) -> Audited:
        """Not the run: a photo changes no result, so it must not keep a reviewer from approving."""
        return self.item.order if self.item else self

    @property
    def is_picture(self) -> bool:
        return self.file.media_type.startswith("image/")
