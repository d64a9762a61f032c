"""A procedure's settings as people are asked for them, from the one model that checks them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from types import NoneType
from typing import Annotated, Any, Literal, get_args, get_origin

from uncertainty.documents.schema import Schema
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.stated.digits import exact

Kind = Literal["number", "numbers", "whole", "text", "choice", "flag"]

_KINDS: dict[Any, Kind] = {float: "number", list: "numbers", int: "whole", str: "text", bool: "flag"}


@dataclass(frozen=True)
class Setting:
    """Annotates a field of a settings model. `settings_of` fills in what the field itself says."""

    label: Message
    hint: Message | None = None
    choices: Mapping[str, Message] = field(default_factory=dict)
    from_instrument: Literal["", "unit", "capacity", "resolution"] = ""
    """The figure of the instrument's record that it starts from."""
    is_reading: bool = False
    """It is measured, so correcting it takes a reason, and no later run starts from it."""
    is_required: bool = False
    """In the pages, which may insist on what the API leaves optional."""
    is_rare: bool = False
    """Few runs change it, so the pages fold it away."""
    symbol: str = ""
    unit: str = ""
    path: str = ""
    """Its key, after a dot where it lies within another."""
    kind: Kind = "number"
    default: Any = None

    @property
    def name(self) -> Message:
        """Its label with its symbol and unit, as plain text."""
        after = " ".join(filter(None, [self.symbol, self.unit and f"[{self.unit}]"]))
        return say("{figure} {unit}", figure=self.label, unit=after) if after else self.label

    def value_in(self, settings: Mapping[str, Any]) -> Any:
        """Return its value in a run's settings, or None."""
        group, _, name = self.path.rpartition(".")
        return (settings.get(group, {}) if group else settings).get(name)

    def in_words(self, settings: Mapping[str, Any]) -> Message | None:
        """Its value with every digit, or None where it has none or is switched off."""
        value = self.value_in(settings)
        if value is None or value is False:
            return None
        if value is True:
            return say("Yes")
        if isinstance(value, str):
            return self.choices.get(value) or verbatim(value)
        return numeral("; ".join(map(exact, value if isinstance(value, list) else [value])))


def settings_of(model: type[Schema]) -> list[Setting]:
    """Return the setting of each of the model's fields, with its key, kind and default."""
    return list(_declared(model))


@cache
def _declared(model: type[Schema]) -> list[Setting]:
    settings = []
    for name, info in model.model_fields.items():
        (asked,) = (entry for entry in info.metadata if isinstance(entry, Setting))
        kind: Kind = "choice" if asked.choices else _kind(info.annotation)
        default = None if info.is_required() else info.default
        is_required = asked.is_required or info.is_required() or (default is not None and kind != "flag")
        settings.append(replace(asked, path=name, kind=kind, default=default, is_required=is_required))
    return settings


def _kind(annotation: Any) -> Kind:
    while NoneType in get_args(annotation) or get_origin(annotation) is Annotated:
        annotation = get_args(annotation)[0]
    return _KINDS[get_origin(annotation) or annotation]
