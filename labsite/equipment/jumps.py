"""A reference's latest certificate that has jumped: finding it, wording it, and reporting it once."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.common.forms import show_number
from labsite.equipment.models import Reference, ReferenceCertificate, ReferenceEvent
from labsite.equipment.selectors import history_of
from uncertainty.calibration.drift import Track

if TYPE_CHECKING:
    from uncertainty.calibration.history import Jump

_MOST_NAMED = 3


def unreported_jumps(reference: Reference) -> Iterator[tuple[ReferenceCertificate, list["Jump"]]]:
    """Yield the latest certificate of each direction that has jumped, unless its log has that already."""
    passed = {event.certificate_id for event in reference.events.all() if not event.is_void}
    # One that is dated in the future must not hide today's.
    for day in (timezone.localdate(), date.max):
        for latest in reference.present_certificates(day):
            if latest.pk in passed:
                continue
            passed.add(latest.pk)
            if jumps := history_of(reference.certificates_by(day, latest.direction)).jumps():
                yield latest, jumps


@trail.service
def report_jumps(*, actor: User, reference: Reference) -> list[ReferenceEvent]:
    """Enter each unreported jump in the reference's log, and tell the `JUMP_HOOKS`, which hold the reference."""
    require(actor, Role.MANAGER)
    stored, events = Reference.objects.prefetch_related("certificates").get(pk=reference.pk), []
    for certificate, jumps in list(unreported_jumps(stored)):
        cause = cause_of(certificate, jumps)
        event = ReferenceEvent(
            reference=stored,
            kind=ReferenceEvent.Kind.JUMP.value,
            day=min(certificate.calibrated_on, timezone.localdate()),
            description=cause,
            certificate=certificate,
        )
        events.append(trail.save(actor, event))
        for hook in settings.JUMP_HOOKS:
            import_string(hook)(actor=actor, certificate=certificate, jumps=jumps, cause=cause)
    return events


def cause_of(certificate: ReferenceCertificate, jumps: list["Jump"]) -> str:
    """Return the jumps of a certificate in sentences."""
    sentences = [_("Certificate {number} shows a jump.").format(number=certificate.number)]
    sentences += map(_in_words, jumps[:_MOST_NAMED])
    if len(jumps) > _MOST_NAMED:
        sentences.append(_("Figures that have jumped: {count}.").format(count=len(jumps)))
    return " ".join(sentences)


def _in_words(jump: "Jump") -> str:
    track = jump.track
    if jump.allowed is None or jump.change is None:
        message = _("{figure} lies {distance} from the middle of its limit of ±{limit}.")
        distance = amount_in_words(abs(track.latest.value - track.centre), track)
        return message.format(
            figure=figure_name(track), distance=distance, limit=amount_in_words(track.limit or 0.0, track)
        )
    return _("{figure} changed by {change}, where U and the drift allow {allowed}.").format(
        figure=figure_name(track),
        change=amount_in_words(jump.change, track),
        allowed=amount_in_words(jump.allowed, track),
    )


def figure_name(track: Track) -> str:
    """Return what pages call a figure, such as “The correction at 100 °C”."""
    if track.kind == "member":
        return _("The member {name}").format(name=track.name)
    if track.kind == "point":
        reading = f"{show_number(track.level or 0.0)} {track.unit}".strip()
        return _("The correction at {reading}").format(reading=reading)
    return _("The signal") if track.is_signal else _("The value")


def amount_in_words(amount: float, track: Track) -> str:
    """Return a change of a figure to four digits, with its unit. That of a signal is in % of the signal."""
    unit, base = track.unit, (track.previous or track.latest).value
    if track.is_signal and base:
        amount, unit = 100 * amount / abs(base), "%"
    return f"{show_number(float(f'{amount:.4g}'))}\N{NO-BREAK SPACE}{unit}".strip()
