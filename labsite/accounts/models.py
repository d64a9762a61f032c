from typing import ClassVar

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.audit import trail
from labsite.audit.models import Audited
from labsite.common.search import Searchable


class Role(models.TextChoices):
    """Each may do all that the ones before it may."""

    READER = "reader", _("Read-only")
    TECHNICIAN = "technician", _("Technician")
    MANAGER = "manager", _("Quality manager")
    ADMINISTRATOR = "administrator", _("Administrator")


class UserManager(BaseUserManager["User"]):
    @trail.service
    def create_superuser(self, username: str, full_name: str, password: str | None = None) -> "User":
        """The first administrator, as `manage.py createsuperuser` makes one."""
        user = self.model(username=username, full_name=full_name, role=Role.ADMINISTRATOR)
        if password is not None:
            validate_password(password, user)
        user.set_password(password)
        return trail.save(None, user)


class User(AbstractBaseUser, Audited, Searchable):
    USERNAME_FIELD = "username"
    REQUIRED_FIELDS = ["full_name"]
    # Django rehashes a password at sign-in when its hasher grows stronger.
    unaudited = ("password", "last_login", "language", "sign_in_epoch")
    searched = ("username", "full_name")

    username = models.CharField(
        _("username"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    full_name = models.CharField(_("full name"), max_length=150, help_text=_("As certificates print it."))
    function = models.CharField(
        _("function"),
        max_length=100,
        blank=True,
        help_text=_("Printed under their name on certificates that they authorise."),
    )
    role = models.CharField(_("role"), max_length=20, choices=Role, default=Role.TECHNICIAN)
    language = models.CharField(_("language"), max_length=5, choices=settings.LANGUAGES, default="en")
    is_active = models.BooleanField(
        _("active"), default=True, help_text=_("Untick when someone leaves. They stay in the records.")
    )
    must_change_password = models.BooleanField(_("must choose a new password"), default=False)
    sign_in_epoch = models.PositiveIntegerField(default=0)
    """A session holds only within the epoch in which it began."""

    objects: ClassVar[UserManager] = UserManager()

    class Meta:
        ordering = ["full_name", "pk"]
        verbose_name = _("person")

    def __str__(self) -> str:
        return self.full_name

    def get_absolute_url(self) -> str:
        return reverse("person-detail", args=[self.pk])

    def get_session_auth_hash(self) -> str:
        return super().get_session_auth_hash() + str(self.sign_in_epoch or "")

    def has_role(self, role: Role) -> bool:
        return self.is_active and Role.values.index(self.role) >= Role.values.index(role)

    @property
    def can_measure(self) -> bool:
        return self.has_role(Role.TECHNICIAN)

    @property
    def can_review(self) -> bool:
        return self.has_role(Role.MANAGER)

    @property
    def can_administer(self) -> bool:
        return self.has_role(Role.ADMINISTRATOR)


class Token(Audited):
    """Only a digest is stored. The token is long and random, so a slow hash would add nothing."""

    digested = ("digest",)

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens", verbose_name=_("person"))
    name = models.CharField(_("name"), max_length=100, help_text=_("What will use it, such as a rig's name."))
    digest = models.CharField("SHA-256", max_length=64, unique=True)
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    expires_on = models.DateField(
        _("last valid day"),
        null=True,
        blank=True,
        help_text=_("Leave empty for a token that does not expire."),
    )
    revoked_at = models.DateTimeField(_("revoked"), null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("API token")

    def __str__(self) -> str:
        return self.name

    @property
    def audit_subject(self) -> User:
        return self.user

    @property
    def is_expired(self) -> bool:
        return self.expires_on is not None and self.expires_on < timezone.localdate()
