from django.db import models
from django.utils import timezone

from labsite.accounts.models import User
from labsite.common.fields import ExactJSONField


class KeptAnswer(models.Model):
    """The answer to a form, or to a POST that had an Idempotency-Key, to give again to its retries."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=255)
    request_digest = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    location = models.TextField(blank=True)
    body = ExactJSONField()
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_answer_a_key")]

    def __str__(self) -> str:
        return self.key
