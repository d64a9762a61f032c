"""Rows of readings as the database holds them: JSON, which is compressed where it is very long."""

import hashlib
import json
import zlib
from base64 import b64decode, b64encode
from contextlib import suppress

_PACKED = "zlib:"
_LONG = 2**20


class SpeltRows(list[list[str]]):
    """Rows that will not change, with their stored text and their digest, which are made before the lock is taken."""

    def __init__(self, rows: list[list[str]]) -> None:
        super().__init__(rows)
        spelt = json.dumps(rows, separators=(",", ":")).encode()
        self.digest = hashlib.sha256(spelt).hexdigest()
        # Every other writer waits while it goes to the disk.
        is_long = len(spelt) > _LONG
        self.text = _PACKED + b64encode(zlib.compress(spelt, 1)).decode() if is_long else spelt.decode()


def unpacked(text: str) -> str:
    """Damaged text is given as it is, so that `labsite verify` names its record."""
    if text.startswith(_PACKED):
        with suppress(ValueError, zlib.error):
            return zlib.decompress(b64decode(text.removeprefix(_PACKED))).decode()
    return text
