"""Bytes into text, for tables and documents alike."""

import codecs

from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_FILE_BYTES
from uncertainty.messages import say

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# The two code pages differ in these six letters, ĞİŞğış against Icelandic ÐÝÞðýþ, and in Žž.
_TURKISH_LETTERS = b"\xd0\xdd\xde\xf0\xfd\xfe"
_CONTROL_CHARACTERS = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1A))]
_SAMPLE_BYTES = 4096


def check_file_size(size: int, field: str = "") -> None:
    if size > MAX_FILE_BYTES:
        message = say(
            "The file is larger than {limit} MiB. Split it, or remove what is not needed.",
            limit=MAX_FILE_BYTES // 2**20,
        )
        raise DocumentError(message, field=field, code="too_large")


def decode(data: bytes, field: str = "") -> tuple[str, str]:
    """The text, with every line ended by a line feed, and the name of its encoding."""
    for encoding in _candidates(data):
        try:
            text = data.decode(encoding).rstrip("\x00\x1a")
        except UnicodeDecodeError as error:
            if encoding == "utf-8":
                _check_not_mixed(data, error.start, field)
            continue
        if not any(control in text for control in _CONTROL_CHARACTERS):
            return with_plain_lines(text), encoding
    message = say("The file is not text, or it is damaged. Save it again as text in UTF-8.")
    raise DocumentError(message, field=field, code="unreadable")


def with_plain_lines(text: str) -> str:
    # A mark may also stand in the middle, where two files were joined.
    text = text.replace("\ufeff", "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _check_not_mixed(data: bytes, fault_at: int, field: str) -> None:
    """A code page would garble every accented letter of a file that is UTF-8 but for a stray byte."""
    text = data.decode(errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    if beyond_ascii >= 2 * text.count("\ufffd"):
        message = say(
            "Line {line} has a character that is not UTF-8 like the rest of the file. Type it again.",
            line=data.count(b"\n", 0, fault_at) + 1,
        )
        raise DocumentError(message, field=field, code="unreadable")


def _candidates(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    sample = data[:_SAMPLE_BYTES]
    if sample[1::2].count(0) > len(sample) / 4:
        return ["utf-16-le"]
    if sample[::2].count(0) > len(sample) / 4:
        return ["utf-16-be"]
    is_turkish = any(letter in data for letter in _TURKISH_LETTERS)
    return ["utf-8", "windows-1254" if is_turkish else "windows-1252"]
