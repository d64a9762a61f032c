"""The register of certificates: each one's procedure, technician, verdict and accreditation, and their totals."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from django.db.models import Count, QuerySet
from django.utils.translation import gettext as _
from pydantic import TypeAdapter, ValidationError

from certificates.models import Certificate, RegisterLine
from certificates.selectors import frozen_stages, particulars_of
from labsite.audit import trail
from labsite.common.errors import Conflict, authored, in_words
from labsite.common.search import fold
from uncertainty.messages import Message, say
from uncertainty.procedures.registry import calibrations
from uncertainty.stated.tables import Verdict as StatedVerdict

Verdict, Accreditation = RegisterLine.Verdict, RegisterLine.Accreditation

_WORDS = TypeAdapter(list[Message])
_VERDICTS = {"bad": Verdict.FAIL, "warn": Verdict.OPEN, "good": Verdict.PASS, "plain": Verdict.CLASSIFIED}
TONES = {verdict.value: tone for tone, verdict in _VERDICTS.items()} | {Verdict.UNREADABLE.value: "bad"}
_SECONDS_AT_ONCE = 1.0


def line_of(certificate: Certificate) -> RegisterLine:
    """The verdict is the worst of its sections, each as the instrument was left. One without any leaves it open."""
    titles = (
        " ".join(section.budget_version.title.split()) if section.budget_version else section.procedure
        for section in certificate.run.sections()
    )
    line = RegisterLine(
        certificate=certificate, procedures="\n".join(dict.fromkeys(titles)), verdict_words="[]"
    )
    try:
        line.technician, stages = particulars_of(certificate).measured_by, frozen_stages(certificate)
    except (Conflict, ValidationError):  # One damaged file must not close the register.
        line.verdict = Verdict.UNREADABLE
        return line
    as_left = {stage.section: stage for stage in stages}.values()
    stated = [verdict for stage in as_left if (verdict := stage.statement().summary.verdict_in_full)]
    if stated and len(stated) < len(as_left):
        stated.append(StatedVerdict(say("No verdict for a section"), "warn"))
    line.verdict = min(
        (_VERDICTS[each.tone] for each in stated), key=list(Verdict).index, default=Verdict.NONE
    )
    line.verdict_words = _WORDS.dump_json(
        list({str(each.words): each.words for each in stated}.values())
    ).decode()
    marks = {figure.accredited for stage in stages for figure in stage.certified.all_lines}
    line.accreditation = Accreditation.NONE
    if True in marks:
        line.accreditation = Accreditation.SOME if False in marks else Accreditation.ALL
    return line


def catch_up() -> int:
    """Enter the certificates that have no line, the newest first, for about a second. Returns how many are left."""
    if Certificate.objects.count() == RegisterLine.objects.count():
        return 0
    missing, end = Certificate.objects.filter(line=None), time.monotonic() + _SECONDS_AT_ONCE
    lines = []
    for certificate in missing.select_related("run")[:1000]:
        lines.append(line_of(certificate))
        if time.monotonic() > end:
            break
    _store(lines)
    return missing.count()


@trail.service
def _store(lines: list[RegisterLine]) -> None:
    RegisterLine.objects.bulk_create(lines, ignore_conflicts=True)


def line_faults(certificate: Certificate) -> Iterator[str]:
    """The verdict's words are not compared, since a release may reword them."""
    if stored := RegisterLine.objects.filter(certificate=certificate).first():
        again, names = line_of(certificate), ("procedures", "technician", "verdict", "accreditation")
        if again.verdict != Verdict.UNREADABLE and any(
            getattr(stored, name) != getattr(again, name) for name in names
        ):
            yield _("Its line in the register is not what the certificate says.")


def distinct(field: str) -> list[str]:
    """Return the values that a column of the register has."""
    return list(RegisterLine.objects.order_by().values_list(field, flat=True).distinct())


def procedure_title(name: str) -> str:
    """Return the title of a built-in procedure or a budget, in the active language."""
    standard = calibrations().get(name)
    return in_words(standard.title) if standard else authored(name)


def procedure_titles(procedures: str) -> str:
    """Return the titles of a register line's procedures."""
    return "; ".join(map(procedure_title, procedures.splitlines()))


def verdict_in_words(stored: str) -> str:
    """Return a register line's stored verdicts in the active language."""
    return " · ".join(map(in_words, _WORDS.validate_json(stored)))


def totals(certificates: QuerySet[Certificate]) -> list[dict[str, Any]]:
    """Counts under each heading, the largest first. A certificate counts under each of its procedures."""
    headings: dict[str, tuple[str, Callable[[str], Any]]] = {
        "status": (_("Status"), lambda value: Certificate.Status(value).label),
        "verdict": (_("Verdict"), lambda value: Verdict(value).label),
        "accreditation": (_("Accreditation"), lambda value: Accreditation(value).label),
        "procedure": (_("Procedure"), procedure_title),
        "technician": (_("Technician"), str),
    }
    fields = ("status", "line__verdict", "line__accreditation", "line__procedures", "line__technician")
    counts: dict[str, Counter[str]] = {name: Counter() for name in headings}
    for *values, count in certificates.order_by().values_list(*fields).annotate(Count("pk")):
        for name, value in zip(headings, values, strict=True):
            counts[name].update(dict.fromkeys((value or "").splitlines(), count))
    return [
        {
            "title": title,
            "rows": sorted(
                ((str(label(value)), count) for value, count in counts[name].items()),
                key=lambda row: (-row[1], fold(row[0])),
            ),
        }
        for name, (title, label) in headings.items()
    ]
