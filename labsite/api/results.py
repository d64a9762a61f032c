"""Results and stored messages as JSON, in the user's language."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from labsite.common.errors import in_words
from uncertainty.messages import Message
from uncertainty.results import Result


def result_json(result: Result) -> dict[str, Any]:
    """Return a result's JSON, with its warnings in the request's language."""
    return {**result.to_dict(), "warnings": [in_words(notice) for notice in result.notices]}


@extend_schema_field(str)
class WordsField(serializers.Field):
    def to_representation(self, message: Message) -> str:
        return in_words(message)
