"""A run's other equipment: what it used that is no input, such as a comparator or a bath."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext as _

from labsite.calibrations.models import Run
from labsite.equipment.models import Reference, ReferenceCertificate


@dataclass(frozen=True)
class UsedEquipment:
    reference: Reference
    certificate: ReferenceCertificate | None
    """Its latest on the day of the calibration. Of several directions, the one that ends first."""


def used_equipment(run: Run) -> list[UsedEquipment]:
    """Return the run's other equipment, each with the certificate that it had on the day."""
    used = []
    for reference in run.equipment():
        present = reference.present_certificates(run.calibrated_on)
        used.append(UsedEquipment(reference, min(present, key=lambda each: each.valid_until, default=None)))
    return used


def equipment_field(run: Run) -> forms.TypedMultipleChoiceField | None:
    """Return the field for `Run.other_equipment`, or None where the lab has nothing to offer."""
    offered = Reference.objects.filter(
        Q(is_other_equipment=True, in_service=True) | Q(pk__in=run.other_equipment)
    )
    if not offered:
        return None
    return forms.TypedMultipleChoiceField(
        label=_("Other equipment"),
        choices=[(reference.pk, reference.as_offered) for reference in offered.prefetch_related("holds")],
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


def describe_equipment(snapshot: Mapping[str, Any]) -> dict[str, str]:
    """Return the other equipment of a run's snapshot, for its history."""
    named = Reference.objects.filter(pk__in=snapshot.get("other_equipment", []))
    return {_("Other equipment"): "; ".join(map(str, named))}
