"""The accredited scope as a spreadsheet."""

from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labsite.common.spreadsheets import Cell, Sheet
from labsite.equipment.models import ScopeLine
from labsite.procedures.scope.selectors import procedure_titles

_FIELDS = (
    *("quantity", "direction", "site", "range_low", "range_high", "unit"),
    *("absolute", "percent", "combine", "valid_from", "valid_until"),
)


def scope_sheet() -> Sheet:
    """Return every line, with its procedures and whether it holds today."""
    titles, today = procedure_titles(), timezone.localdate()
    rows = []
    for line in ScopeLine.objects.all():
        row: list[Cell] = [_cell(line, name) for name in _FIELDS]
        row.append("; ".join(titles[identity] for identity in line.procedures))
        row.append(_("In force") if line.holds_on(today) else _("Not in force"))
        rows.append(row)
    header = [str(capfirst(ScopeLine._meta.get_field(name).verbose_name)) for name in _FIELDS]  # type: ignore[union-attr]
    return Sheet(_("Accredited scope"), [*header, _("Holds for"), _("State")], rows)


def _cell(line: ScopeLine, name: str) -> Cell:
    in_words = getattr(line, f"get_{name}_display", None)
    return str(in_words()) if in_words else getattr(line, name)
