"""The budget editor's controls. A large budget has thousands, so they are not templates."""

from collections.abc import Mapping
from typing import Any

from django import template
from django.utils.html import conditional_escape as escape
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from labsite.procedures.editor.draft import Quantity, names_by_id
from labsite.procedures.editor.fields import FIELDS
from labsite.procedures.editor.rows import Row

register = template.Library()

_MOST_LINES = 14


@register.simple_tag
def field(
    row: Row,
    name: str,
    size: str = "",
    *,
    label: Any = "",
    hint: Any = "",
    options: Mapping[str, Any] | list[Quantity] | None = None,
    none: Any = "",
    lines: int = 1,
) -> SafeString:
    """A label, a control and its fault. `hint` is what an empty field means, and `none` an empty choice."""
    row.drawn.add(name)
    widget = FIELDS[name].widget if name in FIELDS else "check"
    field_id, text, found = row.id_of(name), row.typed.get(name, ""), row.faults.get(name)
    shared = f'id="{field_id}" name="{field_id}"'
    if found:
        shared += f' aria-describedby="{field_id}-fault"' + (
            "" if found.is_missing else ' aria-invalid="true"'
        )
    if hint:
        shared += f' placeholder="{escape(hint)}"'

    if widget == "check":
        control = f'<input type="checkbox" {shared}{" checked" if text else ""}>'
    elif widget == "lines":
        rows = max(lines, min(text.count("\n") + 1, _MOST_LINES))
        control = f'<textarea {shared} rows="{rows}">\n{escape(text)}</textarea>'
    elif widget in ("select", "name"):
        control = f"<select {shared}>{_options(options, name, text, none)}</select>"
    else:
        control = f'<input type="text" {shared} value="{escape(text)}">'
    caption = f'<label for="{field_id}">{escape(label or FIELDS[name].label)}</label>'
    parts = control + caption if widget == "check" else caption + control
    wanted = " wanted" if found and found.is_missing else ""
    classes = f"entry {'check' if widget == 'check' else ''} {escape(size)}{wanted}"
    return mark_safe(f'<div id="{field_id}-entry" class="{classes}">{parts}</div>{fault(row, name)}')


@register.simple_tag
def fault(row: Row, name: str) -> SafeString:
    """Render what is wrong or missing in one of a row's fields."""
    found = row.faults.get(name)
    if not found:
        return mark_safe("")
    tone = "prompt" if found.is_missing else "wrong"
    return mark_safe(f'<p id="{found.field_id}-fault" class="fault {tone}">{escape(found.text)}</p>')


@register.simple_tag
def kept(row: Row) -> SafeString:
    """What the row holds and the page does not show. It goes after all that the page does show."""
    return mark_safe(
        "".join(
            f'<input type="hidden" name="{escape(row.id_of(name))}" value="{escape(text)}">'
            for name, text in row.typed.items()
            if text and name not in row.drawn
        )
    )


def _options(options: Mapping[str, Any] | list[Quantity] | None, name: str, chosen: str, none: Any) -> str:
    if isinstance(options, list):
        options = {"": none or _("Choose…"), **names_by_id(options)}
        if chosen not in options:
            # Kept, for the quantity may be away only while an equation is being retyped.
            options[chosen] = _("(no longer there)")
    return "".join(
        f'<option value="{escape(value)}"{" selected" if value == chosen else ""}>{escape(label)}</option>'
        for value, label in (options or FIELDS[name].choices).items()
    )
