from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.audit.forms import RecordForm
from labsite.common.forms import DateInput, FieldGroups
from labsite.equipment.models import ScopeLine
from labsite.lab.models import Lab
from labsite.procedures.choosing import ProcedureTicks
from labsite.procedures.offer import choices_by_field, procedures_in_use
from labsite.procedures.scope.selectors import procedure_titles

_FIGURES = [
    "quantity",
    "direction",
    "unit",
    "range_low",
    "range_high",
    "absolute",
    "percent",
    "combine",
    "site",
]
_DAYS = ["valid_from", "valid_until", "in_force"]


class ScopeLineForm(FieldGroups, RecordForm):
    groups = [
        ("", [*_FIGURES, *_DAYS]),
        (_("Procedures"), ["procedures"]),
        (_("If you change the range, the CMC or the procedures"), ["changed_on", "is_correction"]),
    ]
    rare = ("direction", "combine", "site", "in_force")

    procedures = forms.MultipleChoiceField(label=_("It holds for"), widget=ProcedureTicks, required=False)
    changed_on = forms.DateField(
        label=_("The change holds from"),
        help_text=_("Earlier calibrations keep the line as it was."),
        widget=DateInput,
        required=False,
    )
    is_correction = forms.BooleanField(
        label=_("It corrects a mistake, and holds for all the line’s days"), required=False
    )

    class Meta:
        model = ScopeLine
        fields = [*_FIGURES, *_DAYS, "procedures"]
        widgets = {"valid_from": DateInput, "valid_until": DateInput}
        help_texts = {"unit": _("Of the range and of the absolute part.")}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        line = self.instance
        if "force" in Lab.current().unused_fields and not line.direction:
            del self.fields["direction"]
        # Only a line of an upgraded lab may go without.
        self.fields["valid_from"].required = not line.pk or bool(line.valid_from)
        if not line.pk:
            self.initial["valid_from"] = timezone.localdate()
            del self.fields["changed_on"], self.fields["is_correction"]
        field: Any = self.fields["procedures"]
        field.choices = _choices([*line.procedures, *line.undecided])


def _choices(named: list[str]) -> list[tuple[str, list[tuple[str, str]]]]:
    """The procedures by field, and then the archived ones that the line names."""
    offered = procedures_in_use()
    groups = choices_by_field(offered.values())
    titles = procedure_titles()
    if archived := [(identity, titles[identity]) for identity in named if identity not in offered]:
        groups.append((str(_("Archived")), archived))
    return groups
