"""What an uploaded DCC would give a reference, and what its user still has to say."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from labsite.common.errors import BAD_INPUT, Refusal, explain
from labsite.common.forms import NumberField, show_number
from labsite.common.search import fold
from labsite.common.views import whole_number
from labsite.equipment import kinds
from labsite.equipment.certificate_form import ReferenceCertificateForm
from labsite.equipment.dcc.document import Dcc, read_dcc
from labsite.equipment.dcc.meanings import MEANINGS, figures_of, stated_meaning
from labsite.equipment.dcc.shares import stated_span
from labsite.equipment.dcc.tables import Result
from labsite.equipment.models import Reference, ReferenceCertificate
from uncertainty.units.measures import same_kind, same_step


@dataclass
class Preview:
    dcc: Dcc
    results: list[Result]
    unread: list[str]
    warnings: list[str]
    chosen: int | None = None
    meaning: str = ""
    column: int | None = None
    is_stated: bool = False
    """The file itself gives that meaning."""
    is_relative: bool = False
    span: str = ""
    """What a relative result is a share of, as it is typed. Empty for a share of each value."""
    fault: str = ""
    figures: dict[str, Any] = field(default_factory=dict)
    kind: str = ""
    draft: dict[str, Any] = field(default_factory=dict)
    """The fields of the certificate's form, as they would be typed."""

    meanings = MEANINGS

    @property
    def result(self) -> Result | None:
        return None if self.chosen is None else self.results[self.chosen]

    @property
    def as_written(self) -> dict[str, Any]:
        """The titles and rows of the chosen result."""
        assert self.result
        quantity = self.result.quantity
        shown = [(each.name, each.unit, each.values) for each in (*self.result.columns, quantity)]
        shown += [("U", quantity.unit, [float(f"{each:.6g}") for each in quantity.expanded])]
        shown += [("k", "", [round(each, 2) for each in quantity.factors])]
        titles = [f"{name} [{unit}]" if unit else name for name, unit, _values in shown]
        return {"titles": titles, "rows": list(zip(*(values for *_title, values in shown), strict=True))}


def preview_of(content: bytes, reference: Reference, choices: Mapping[str, Any]) -> Preview:
    """`choices` may have the `result`, its `meaning`, the `column` beside it and a `span`."""
    dcc = read_dcc(content, reference.unit)
    unread = list(dcc.unread)
    results = list(_results(dcc, reference.unit, unread))
    preview = Preview(dcc, results, unread, list(_warnings(dcc, reference)))
    preview.chosen = _pick(choices.get("result"), len(results))
    result = preview.result
    if result is None:
        return preview
    stated = stated_meaning(result, reference.unit)
    if choices.get("meaning") in MEANINGS:
        preview.meaning = choices["meaning"]
    preview.column = _pick(choices.get("column"), len(result.columns))
    if stated and not preview.meaning:
        preview.meaning, preview.column = stated
    preview.is_stated = stated == (preview.meaning, preview.column)
    preview.is_relative = result.is_relative(reference.unit)
    if preview.is_relative:
        span = stated_span(result, reference.unit)
        preview.span = choices.get("span", "").strip() or (show_number(span) if span else "")
    if preview.meaning:
        _work_out(preview, result, reference)
    return preview


def _pick(text: str | None, count: int) -> int | None:
    """One of one needs no choosing."""
    number = 0 if count == 1 else whole_number(text)
    return number if number is not None and number < count else None


def _results(dcc: Dcc, unit: str, unread: list[str]) -> Iterator[Result]:
    for table in dcc.tables:
        for quantity in filter(lambda each: each.expanded, table.quantities):
            title = table.title if table.title.endswith(quantity.name) else f"{table.title}: {quantity.name}"
            columns = [
                each for each in table.quantities if each is not quantity and same_kind(each.unit, unit)
            ]
            if same_step(quantity.unit, unit) or (columns and same_kind(quantity.unit, "")):
                yield Result(title, quantity, columns, table.notes)
            else:
                reason = _("its unit {unit} cannot be converted to the reference's, {wanted}.")
                unread.append(f"{title}: {reason.format(unit=quantity.unit or '1', wanted=unit or '1')}")


def _warnings(dcc: Dcc, reference: Reference) -> Iterator[str]:
    if fold(reference.serial_number).strip() not in {fold(number) for number in dcc.identifications}:
        message = _(
            "The file is for {numbers}, and this reference's serial number is {serial}. Check that it is the same."
        )
        yield message.format(
            numbers=", ".join(dcc.identifications[:10]) or "?", serial=reference.serial_number
        )


def _span(text: str) -> float | None:
    span: float | None = NumberField(required=False).clean(text)
    if span is not None and span <= 0:
        raise Refusal(_("The span must be a number above zero."))
    return span


def _work_out(preview: Preview, result: Result, reference: Reference) -> None:
    column = None if preview.column is None else result.columns[preview.column]
    try:
        found = figures_of(result, preview.meaning, column, reference.unit, _span(preview.span))
    except BAD_INPUT as error:
        preview.fault = explain(error)
        return
    figures = preview.figures = found.fields
    if found.is_averaged:
        preview.warnings.append(
            _(
                "The run goes up and down, or repeats a point. Each point gets the mean of both directions, "
                "and its U includes their hysteresis."
            )
        )
    if result.quantity.is_interval:
        preview.warnings.append(
            _("The file gives a coverage interval. U is its longer arm, and k is that over u.")
        )
    if len(set(result.quantity.factors)) > 1:
        preview.warnings.append(
            _("The rows' coverage factors differ. The smallest is taken, which is the safe side.")
        )
    if reference.measures_force:
        preview.warnings.append(
            _("The direction, the class and the polynomial are not read. Enter them yourself.")
        )
    kind = kinds.TABLE if "points" in figures else kinds.SET if "members" in figures else kinds.VALUE
    form = ReferenceCertificateForm(instance=ReferenceCertificate(reference=reference), kind=kind)
    dcc = preview.dcc
    about = {name: getattr(dcc, name) for name in ("number", "issuer", "calibrated_on", "valid_until")}
    preview.kind = kind.key
    preview.draft = {name: str(value or "") for name, value in about.items()}
    preview.draft |= {name: form.fields[name].prepare_value(value) for name, value in figures.items()}
