"""SHA-256 digests, by which records are compared and chained."""

import hashlib
import json
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder


def digest_of_bytes(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class SpeltRows(list[list[str]]):
    """Rows that will not change, with their JSON and its digest. Under the lock, a million would take a second."""

    _AT_ONCE = 10_000  # Other threads run only between calls of the encoder.

    def __init__(self, rows: list[list[str]]) -> None:
        super().__init__(rows)
        parts = (rows[at : at + self._AT_ONCE] for at in range(0, len(rows), self._AT_ONCE))
        self.text = f"[{','.join(json.dumps(part, separators=(',', ':'))[1:-1] for part in parts)}]"
        self.digest = digest_of_bytes(self.text.encode())


def digest_of(data: Any) -> str:
    """The order of keys does not count. Stored digests rest on this form, so it can never change."""
    if isinstance(data, SpeltRows):
        return data.digest
    text = json.dumps(data, sort_keys=True, separators=(",", ":"), cls=DjangoJSONEncoder)
    return digest_of_bytes(text.encode())
