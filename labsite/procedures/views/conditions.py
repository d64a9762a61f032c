"""The page of every procedure's limits on the room, and the form for a built-in one's."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.audit.forms import RecordForm
from labsite.common.forms import NumberListField
from labsite.common.views import form_page, posted
from labsite.equipment.models import RoomLimits
from labsite.procedures.conditions import built_in_limits, limits_of, save_room_limits
from labsite.procedures.offer import by_field, offered_sections
from uncertainty.calibration.conditions import GENERAL_HUMIDITY, GENERAL_TEMPERATURE


class RoomLimitsForm(RecordForm):
    temperature = NumberListField(
        label=_("Temperature [°C], from and to"), required=False, help_text=_("Such as 18; 22.")
    )
    humidity = NumberListField(label=_("Relative humidity [%], from and to"), required=False)

    class Meta:
        model = RoomLimits
        fields = ["temperature", "temperature_change", "humidity"]


def conditions_list(request: HttpRequest) -> HttpResponse:
    """List the limits of each procedure on offer."""
    sections = [section for _heading, group in by_field(offered_sections()) for section in group]
    context = {
        "rows": [(section, limits_of(section)) for section in sections],
        "temperature": GENERAL_TEMPERATURE,
        "humidity": GENERAL_HUMIDITY,
    }
    return render(request, "lab/conditions.html", context)


@needs(Role.MANAGER)
def conditions_edit(request: HttpRequest, procedure: str) -> HttpResponse:
    """Change the limits of a built-in procedure."""
    limits = built_in_limits().get(procedure)
    if limits is None:
        raise Http404
    return form_page(
        request,
        RoomLimitsForm(**posted(request), instance=limits),
        lambda form: save_room_limits(actor=actor_of(request), limits=limits),
        title=_("Limits on the conditions: {procedure}").format(procedure=limits),
        intro=_(
            "They hold for every run that is not yet approved. A limit that you state needs its reading."
        ),
        back=reverse("conditions-list"),
        record=limits if limits.pk else None,
    )
