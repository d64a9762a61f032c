"""Rows of readings as the database holds them: JSON, which is compressed where it is very long."""

import hashlib
import json
import zlib
from base64 import b64decode, b64encode
from contextlib import suppress

_PACKED = "zlib:"
_LONG = 2**20


class SerializedRows(list[list[str]]):
    """Rows that will not change, with their stored text and their digest, which are made before the lock is taken."""

    def __init__(self, rows: list[list[str]]) -> None:
        super().__init__(rows)
        serialized = json.dumps(rows, separators=(",", ":")).encode()
        self.digest = hashlib.sha256(serialized).hexdigest()
        # Every other writer waits while it goes to the disk.
        is_long = len(serialized) > _LONG
        self.text = (
            _PACKED + b64encode(zlib.compress(serialized, 1)).decode() if is_long else serialized.decode()
        )


def unpacked(text: str) -> str:
    """Return stored rows as JSON text.

    Damaged text is returned as it is, so that `labsite verify` names its record.
    """
    if text.startswith(_PACKED):
        with suppress(ValueError, zlib.error):
            return zlib.decompress(b64decode(text.removeprefix(_PACKED))).decode()
    return text
