"""A ZIP file of old certificates, each matched to its record by the number in its name."""

import io
import re
import zlib
from collections import defaultdict
from functools import partial
from pathlib import PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from django.db.models import F
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role, User
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Refusal
from labsite.common.search import fold
from labsite.common.uploads import Upload
from labsite.equipment.models import EarlierCalibration, ReferenceCertificate
from labsite.equipment.services import is_pdf, save_earlier_calibration, save_reference_certificate
from labsite.moving_in.columns import Column, word_key
from labsite.moving_in.planning import Plan
from labsite.moving_in.rows import Change, Row
from labsite.moving_in.sheets import MOST_ROWS, Listing, plain_cell

MOST_UNPACKED = 500 * 2**20
LARGEST_PDF = 25 * 2**20
_SHORTEST_AMONG_WORDS = 5
"""A shorter number must be the whole name. Among other words it may be a year or a page."""
_DAMAGE = (BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError)

Record = EarlierCalibration | ReferenceCertificate


class PdfPlan(Plan):
    key = "pdfs"
    title = _("Import the PDFs of earlier certificates")
    intro = _(
        "Each PDF in the ZIP file goes to the earlier calibration or reference certificate whose number is in "
        "its name, such as 2024-0017.pdf. Bring a large archive in as several ZIP files of up to 100 MiB."
    )
    route = "pdf-import"
    leads_to = "instrument-list"
    required = []
    columns = [Column("number", _("certificate number"))]

    def read(self) -> Listing:
        self._archive = _opened(self.upload.content)
        self._members: dict[Row, ZipInfo] = {}
        listing = Listing([gettext("Certificate number")], [], {0: self.columns[0]})
        for number, member in enumerate(self._archive.infolist(), 1):
            path = _path(member)
            if member.is_dir() or path.name.startswith(".") or "__MACOSX" in path.parts:
                continue
            row = listing.add_row(number, [plain_cell(path.stem)], self.choices)
            row.title, self._members[row] = plain_cell(str(path)), member
            if path.suffix.lower() != ".pdf":
                row.no_record = gettext("This is not a PDF file.")
        if not listing.rows:
            raise Refusal(gettext("The ZIP file is empty."), code="empty")
        return listing

    def begin(self) -> None:
        earlier = EarlierCalibration.objects.select_related("instrument").annotate(digest=F("pdf__sha256"))
        of_references = ReferenceCertificate.objects.select_related("reference").annotate(
            digest=F("scan__sha256")
        )
        self._records: dict[str, list[Record]] = defaultdict(list)
        for records in (earlier, of_references):
            for record in records.filter(is_void=False).exclude(number=""):
                self._records[word_key(record.number)].append(record)
        self._taken: dict[int, str] = {}
        """By the `id` of a record, the file that goes to it."""

    def plan(self, row: Row) -> None:
        member, records = self._members[row], self._named(row.values.get("number", ""))
        if not is_pdf(self._content(member, 1024)):
            raise Refusal(gettext("This is not a PDF file."))
        for record in records:
            stored = getattr(record, "digest", None)
            if stored and stored == digest_of_bytes(self._content(member)):
                continue
            if id(record) in self._taken:
                message = gettext("{file} has this number too. Skip one of them.")
                raise Refusal(message.format(file=self._taken[id(record)]))
            if isinstance(record, ReferenceCertificate) and not self.actor.has_role(Role.MANAGER):
                raise Refusal(
                    gettext("It is a reference's certificate, which only a quality manager may add.")
                )
            if stored:
                row.warnings.append(gettext("It would take the place of another PDF with this number."))
            row.is_new = not stored
            row.changes.append(
                Change(str(record.audit_subject), None, f"{record.number}, {record.calibrated_on}")
            )
            row.saves.append(partial(self._store, record, member))
        if not row.is_left_out:
            self._taken |= dict.fromkeys(map(id, records), row.title)

    def _named(self, name: str) -> list[Record]:
        """The records whose number is the name, or the most of its words. Several may share one certificate."""
        words = re.split(r"[\s_]+", name)[:20]
        found = self._records.get(word_key(name), [])
        for count in range(len(words) - 1, 0, -1):
            keys = {word_key("".join(words[at : at + count])) for at in range(len(words) - count + 1)}
            for key in keys if not found else ():
                found = found + self._records.get(key, []) if len(key) >= _SHORTEST_AMONG_WORDS else found
        # 1-23 is not 12-3.
        found = [record for record in found if _parts(record.number) == _parts(name)] or found
        if not found:
            raise Refusal(gettext("No earlier calibration has this number. Type the number that is meant."))
        if len({(_parts(record.number), record.calibrated_on) for record in found}) > 1:
            message = gettext("It may be any of these: {records}. Add it on the page of the right one.")
            names = [
                f"{record.number}, {record.calibrated_on}, {record.audit_subject}" for record in found[:5]
            ]
            raise Refusal(message.format(records="; ".join(names)))
        return found

    def _content(self, member: ZipInfo, size: int | None = None) -> bytes:
        if member.file_size > LARGEST_PDF:
            raise Refusal(gettext("The PDF is larger than {size} MiB.").format(size=LARGEST_PDF // 2**20))
        # Only for these two methods does zipfile unpack no more than it is asked for.
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or member.flag_bits & 1:
            raise Refusal(
                gettext("It has a password, or is packed in an unusual way. Make a plain ZIP file.")
            )
        try:
            with self._archive.open(member) as file:
                return file.read(size or member.file_size + 1)
        except _DAMAGE:
            raise Refusal(gettext("This file is damaged in the ZIP file. Pack it again.")) from None

    def _store(self, planned: Record, member: ZipInfo, actor: User) -> None:
        pdf = Upload(_path(member).name, self._content(member))
        record = type(planned).objects.get(pk=planned.pk)
        if isinstance(record, EarlierCalibration):
            save_earlier_calibration(actor=actor, calibration=record, pdf=pdf)
        else:
            reason = gettext("Imported from {file}.").format(file=self.upload.name)
            save_reference_certificate(actor=actor, certificate=record, scan=pdf, reason=reason)


def _opened(content: bytes) -> ZipFile:
    too_large = gettext("A ZIP file may hold {count} files, and {size} MiB when unpacked. Split it.")
    refusal = Refusal(too_large.format(count=MOST_ROWS, size=MOST_UNPACKED // 2**20), code="too_large")
    # Each entry of the directory begins so. Parsing a million of them would exhaust the server.
    if content.count(b"PK\x01\x02") > MOST_ROWS:
        raise refusal
    try:
        archive = ZipFile(io.BytesIO(content))
    except _DAMAGE:
        raise Refusal(gettext("This is not a ZIP file, or it is damaged."), code="unreadable") from None
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
        raise refusal
    return archive


def _path(member: ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def _parts(number: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", fold(number)))
