"""The document's criteria, from the editor's fields."""

from typing import Any

from django.utils.translation import gettext as _

from labsite.procedures.editor import fields
from labsite.procedures.editor.draft import Criterion, Draft
from labsite.procedures.editor.quantities import without_idle_share
from labsite.procedures.editor.reader import FieldReader
from labsite.procedures.editor.rows import in_earlier_order


def read_criteria(draft: Draft, reader: FieldReader) -> list[dict[str, Any]]:
    """Return the document's `criteria`, and ask for what they lack."""
    criteria = []
    for index, row in enumerate(draft.criteria):
        reader.note("criteria", row, "criterion_name")
        criteria.append(_criterion(draft, row, f"criteria.{index}", reader))
    return criteria


def _criterion(draft: Draft, row: Criterion, path: str, reader: FieldReader) -> dict[str, Any]:
    reader.note(path, row, "measure")
    reader.note(f"{path}.of", row, "judges")
    reader.note(f"{path}.limits", row, "lower")
    if not row.name:
        row.ask("criterion_name", _("Give the criterion a short name, such as r."))
    outputs = [quantity.name for quantity in draft.outputs if row.text(quantity.id)]
    if not outputs:
        row.ask("judges", _("Tick the result that the criterion judges."))
    elif len(outputs) == 1 and row.choice("measure") != "each" and not draft.settings.text("table"):
        message = _(
            "A range or a standard deviation needs several readings. Give an example in the table of points."
        )
        draft.settings.ask("table", message)
    stored = [each["of"] for each in draft.original.get("criteria", []) if each["name"] == row.name]
    of: str | list[str] = outputs[0] if len(outputs) == 1 else outputs
    if stored and isinstance(stored[0], list):
        of = in_earlier_order(outputs, stored[0])
    return without_idle_share(reader.read(path, row, fields.CRITERION)) | {"of": of}
