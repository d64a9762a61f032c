"""What procedures and specifications share: numbered versions that never change, and their approval."""

from django.conf import settings
from django.db import models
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


class Versioned(Audited, Searchable):
    """A record whose content lies in its `versions`."""

    searched = ("titles",)

    title = models.CharField(_("title"), max_length=MAX_TITLE_LENGTH)
    """Of its latest version."""
    is_archived = models.BooleanField(_("archived"), default=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return authored(self.title)

    @property
    def titles(self) -> str:
        """In every language, so that a search finds what the list shows."""
        return " ".join(dict.fromkeys(library_text(self.title, code) for code, _name in settings.LANGUAGES))


class Version(Audited):
    """Its document never changes. An edit makes the next version."""

    digested = ("document",)

    number = models.PositiveIntegerField(_("version"))
    document = ExactJSONField(_("document"))
    created_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("created by")
    )
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    approved_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("approved by")
    )
    approved_at = models.DateTimeField(_("approved"), null=True, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return gettext("{title}, version {number}").format(title=authored(self.title), number=self.number)

    @property
    def title(self) -> str:
        return str(self.document.get("title", ""))

    @property
    def needs_approval(self) -> bool:
        """Whether a quality manager has yet to approve it before certificates can rest on it."""
        return not self.approved_at
