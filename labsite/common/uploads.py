"""A file that someone sent."""

from dataclasses import dataclass

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.utils.translation import gettext as _

from labsite.common.errors import Refusal
from uncertainty.tables.types import DecimalMark

_DECIMAL_MARKS: dict[str | None, DecimalMark] = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


def read_upload(file: UploadedFile, *, field: str = "file") -> Upload:
    """Return an uploaded file's name and content. Refuse one that is too large."""
    limit = settings.LARGEST_UPLOAD
    if (file.size or 0) > limit:
        message = _("The file is larger than {size} MiB. Split it, or make it smaller.")
        raise Refusal(message.format(size=limit // 2**20), code="too_large", field=field)
    return Upload(file.name or "", file.read())


def posted_upload(request: HttpRequest) -> Upload:
    """Return the form's `file`. Refuse a form without one."""
    file = request.FILES.get("file")
    if not isinstance(file, UploadedFile):
        raise Refusal(_("Choose a file."), code="required", field="file")
    return read_upload(file)


def chosen_decimal_mark(choice: str | None) -> DecimalMark | None:
    """Return the decimal mark that a form names, or None if it leaves that to the reader."""
    return _DECIMAL_MARKS.get(choice)
