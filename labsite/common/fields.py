"""Model fields and validators."""

import json
import math
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from labsite.common import forms
from labsite.common.errors import explain
from labsite.common.serialized_rows import SerializedRows, unpacked
from uncertainty.errors import DocumentError


class ExactJSONField(models.JSONField):
    """JSON kept as text. PostgreSQL's jsonb would reorder keys and respell numbers."""

    def get_internal_type(self) -> str:
        return "TextField"

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        if not isinstance(value, SerializedRows):
            super().validate(value, model_instance)

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        return super().from_db_value(value and unpacked(value), expression, connection)

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> str:
        if isinstance(value, SerializedRows):
            return value.text
        return json.dumps(value, separators=(",", ":"), allow_nan=False)


class NumberField(models.FloatField):
    """A finite float, typed with either decimal mark."""

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)
        if value is not None and not math.isfinite(value):
            raise ValidationError(_("Enter a finite number."), code="invalid")

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"form_class": forms.NumberField, **kwargs})


def validate_positive(value: float) -> None:
    """Refuse zero and negative numbers."""
    if value <= 0:
        raise ValidationError(_("Enter a number above zero."), code="min_value")


def validate_unit(unit: str) -> None:
    """Refuse a unit that neither the engine nor one of the lab's budgets knows."""
    from uncertainty.units import check_new_unit  # NumPy would slow every command that loads the models.

    try:
        check_new_unit(unit)
    except DocumentError as error:
        if unit not in _budget_labels():
            raise ValidationError(explain(error), code="unknown_unit") from None


def _budget_labels() -> set[str]:
    """The units of the budgets that do not check theirs. Any other unknown unit is taken for a slip."""
    documents = apps.get_model("calibrations", "BudgetVersion").objects.values_list("document", flat=True)
    return {
        entry.get("unit")
        for document in documents.iterator()
        if document.get("check_units") is False
        for section in ("inputs", "outputs")
        for entry in document.get(section, {}).values()
    }


def validate_country(code: str) -> None:
    """Refuse what does not have the form of an ISO 3166 code of two letters."""
    if not (len(code) == 2 and code.isascii() and code.isalpha() and code.isupper()):
        raise ValidationError(_("Enter the country's two capital letters, such as TR or DE."), code="invalid")
