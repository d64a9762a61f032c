"""SHA-256 digests, by which records are compared and chained."""

import hashlib
import json
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from labsite.common.serialized_rows import SerializedRows


def digest_of_bytes(content: bytes) -> str:
    """Return the SHA-256 digest, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def digest_of(data: Any) -> str:
    """The order of keys does not count. Stored digests rest on this form, so it can never change."""
    if isinstance(data, SerializedRows):
        return data.digest
    text = json.dumps(data, sort_keys=True, separators=(",", ":"), cls=DjangoJSONEncoder)
    return digest_of_bytes(text.encode())
