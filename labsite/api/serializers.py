"""Serializers that refuse what the REST framework would ignore or coerce."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from labsite.api.errors import refuse_unknown
from labsite.api.parsers import Digits
from labsite.common.errors import Refusal

_JSON_TYPES: list[tuple[Any, tuple[type, ...], Any]] = [
    (serializers.BooleanField, (bool,), gettext_lazy("Send true or false.")),
    (serializers.IntegerField, (int,), gettext_lazy("Send a whole number.")),
    (serializers.PrimaryKeyRelatedField, (int,), gettext_lazy("Send the record's id, a whole number.")),
    (serializers.FloatField, (int, float), gettext_lazy("Send a number, without quotation marks.")),
    (
        (serializers.CharField, serializers.ChoiceField, serializers.DateField),
        (str,),
        gettext_lazy("Send a text in quotation marks."),
    ),
]


def component(name: str) -> dict[str, str]:
    """Refers to a part of the schema that comes from the engine's own types; see schema.py."""
    return {"$ref": f"#/components/schemas/{name}"}


def object_field(schema: dict[str, Any], **options: Any) -> serializers.DictField:
    """A JSON object that a service or the engine checks."""
    field_class = extend_schema_field(schema)(type("ObjectField", (serializers.DictField,), {}))
    field: serializers.DictField = field_class(**options)
    return field


def json_object(data: Any) -> Mapping[str, Any]:
    """Return a body that is a JSON object, and refuse any other."""
    if not isinstance(data, Mapping):
        raise Refusal(_("The body must be a JSON object, in curly brackets."))
    return data


class Parameters(serializers.Serializer):
    """Of a query or a form, where every value is text."""

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        return False, json_object(data)

    def to_internal_value(self, data: Any) -> Any:
        for name in data:
            if name in self.fields and self.fields[name].read_only:
                message = _("{field} cannot be set. Remove it.").format(field=name)
                raise Refusal(message, code="read_only", field=name)
        refuse_unknown(data, (name for name, field in self.fields.items() if not field.read_only))
        self.check_types(data)
        return super().to_internal_value(data)

    def check_types(self, data: Mapping[str, Any]) -> None:
        """Text has none to check."""

    @classmethod
    def read(cls, data: Any, *, partial: bool = False) -> dict[str, Any]:
        serializer = cls(data=dict(json_object(data).items()), partial=partial)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class Body(Parameters):
    """Of JSON, where `true` is not 1 and 1.5 is not an id."""

    def check_types(self, data: Mapping[str, Any]) -> None:
        check_json_types(self.fields, data)


class RecordBody(Body, serializers.ModelSerializer):
    """It never saves: services do."""


def check_json_types(fields: Mapping[str, serializers.Field], data: Mapping[str, Any]) -> None:
    """Refuse values whose JSON type is not their field's, which the serializer would convert."""
    faults = {name: mend for name, value in data.items() if (mend := _type_fault(fields[name], value))}
    if faults:
        raise serializers.ValidationError(faults, code="wrong_type")


def _type_fault(field: serializers.Field, value: Any) -> str | None:
    if isinstance(field, serializers.ListField | serializers.DictField) and isinstance(value, list | dict):
        items = value.values() if isinstance(value, dict) else value
        return next(filter(None, (_type_fault(field.child, item) for item in items)), None)
    for field_class, types, mend in _JSON_TYPES:
        if isinstance(field, field_class) and value is not None and _json_type(value) not in types:
            return str(mend)
    return None


def _json_type(value: Any) -> type:
    if isinstance(value, Digits):
        return int if value.lstrip("-").isdecimal() else float
    return type(value)
