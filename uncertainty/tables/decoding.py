"""Bytes into text, for tables and documents alike."""

from charset_normalizer import from_bytes

from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_FILE_BYTES
from uncertainty.messages import say

# By Python's name, the name that people are shown. Given every code page, the library misreads Turkish and µ.
_ENCODINGS = {
    "utf_8": "utf-8",
    "utf_16": "utf-16",
    "utf_16_le": "utf-16-le",
    "utf_16_be": "utf-16-be",
    "cp1254": "windows-1254",
}
_CONTROL_CHARACTERS = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1A))]


def check_file_size(size: int, field: str = "") -> None:
    """Refuse a file of more than `MAX_FILE_BYTES`."""
    if size > MAX_FILE_BYTES:
        message = say(
            "The file is larger than {limit} MiB. Split it, or remove what is not needed.",
            limit=MAX_FILE_BYTES // 2**20,
        )
        raise DocumentError(message, field=field, code="too_large")


def decode(data: bytes, field: str = "") -> tuple[str, str]:
    """The text, with every line ended by a line feed, and the name of its encoding."""
    # A table is mostly digits and signs, which the library's usual threshold takes for garbage.
    matches = from_bytes(data, cp_isolation=list(_ENCODINGS), threshold=1, preemptive_behaviour=False)
    # The library's own best is often Windows-1254 for a short UTF-8 text with ° or ±, which garbles them.
    for match in sorted(matches, key=lambda match: match.encoding != "utf_8"):
        text = str(match).rstrip("\x00\x1a")  # Old loggers pad the end of a file.
        if not any(control in text for control in _CONTROL_CHARACTERS):
            return with_plain_lines(text), _ENCODINGS[match.encoding]
    message = say("The file is not text, or it is damaged. Save it again as text in UTF-8.")
    raise DocumentError(message, field=field, code="unreadable")


def with_plain_lines(text: str) -> str:
    """Return the text without byte-order marks, and with every line ended by a line feed."""
    # A mark may also stand in the middle, where two files were joined.
    text = text.replace("\ufeff", "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
