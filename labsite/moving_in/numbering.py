"""Going on from the last number that the lab issued before Labsite."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.numbers import last_sequence
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import actor_of, needs, require
from labsite.audit import trail
from labsite.common.errors import Refusal
from labsite.common.views import form_page, posted
from labsite.equipment.models import EarlierCalibration
from labsite.lab.models import EarlierNumbers, Lab
from labsite.lab.numbering import format_number, sequence_in, series_of, validate_pattern


def next_number() -> str:
    """Return the number that a certificate would get today."""
    pattern, today = Lab.current().numbering, timezone.localdate()
    return format_number(pattern, today, last_sequence(series_of(pattern, today)) + 1)


@trail.service
def continue_numbering(*, actor: User, pattern: str, last_number: str) -> None:
    """Set the lab's pattern, and record that its present series is used up to that number.

    A slip can be corrected until a certificate has taken the next number.
    """
    require(actor, Role.ADMINISTRATOR)
    lab, today = Lab.current(), timezone.localdate()
    lab.numbering = pattern
    trail.save(actor, lab)
    series = series_of(pattern, today)
    last = sequence_in(series, last_number)
    if last is None:
        message = gettext(
            "Today the pattern gives numbers such as {example}, and this is not one of them. Correct the pattern. "
            "If the lab has issued none of these yet, type {none}."
        )
        example, none = (format_number(pattern, today, sequence) for sequence in (1, 0))
        raise Refusal(message.format(example=example, none=none), field="last_number")
    used = last_sequence(series)
    numbers = EarlierNumbers.objects.filter(series=series, last_sequence=used).order_by("pk").last()
    numbers = numbers or EarlierNumbers(series=series, first_sequence=used + 1)
    if last < numbers.first_sequence - 1:
        message = gettext("The numbers up to {number} are used already. The last number cannot be lower.")
        number = format_number(pattern, today, numbers.first_sequence - 1)
        raise Refusal(message.format(number=number), code="too_low", field="last_number")
    numbers.last_sequence, numbers.last_number = last, format_number(pattern, today, last)
    trail.save(actor, numbers)


class NumberingForm(forms.Form):
    pattern = forms.CharField(
        label=_("Numbering pattern"),
        max_length=40,
        validators=[validate_pattern],
        help_text=Lab._meta.get_field("numbering").help_text,
    )
    last_number = forms.CharField(
        label=_("Last number that the lab issued"), max_length=100, help_text=_("In full, as it was printed.")
    )


@needs(Role.ADMINISTRATOR)
def numbering_edit(request: HttpRequest) -> HttpResponse:
    """Ask for the lab's last number, and offer the highest among its earlier calibrations."""
    pattern, today = Lab.current().numbering, timezone.localdate()
    series = series_of(pattern, today)
    own = EarlierCalibration.objects.filter(
        issuer__in=["", Lab.current().name], is_void=False, number__startswith=series.partition("{N}")[0]
    )
    places = [sequence_in(series, number) or 0 for number in own.values_list("number", flat=True)]
    highest = max([last_sequence(series), *places])
    initial = {"pattern": pattern, "last_number": format_number(pattern, today, highest) if highest else ""}

    def save(form: Any) -> str:
        continue_numbering(actor=actor_of(request), **form.cleaned_data)
        return reverse("moving-in")

    return form_page(
        request,
        NumberingForm(**posted(request), initial=initial),
        save,
        title=_("Continue the lab's numbering"),
        intro=gettext("As things stand, the next certificate is {number}.").format(number=next_number()),
        back=reverse("moving-in"),
    )
