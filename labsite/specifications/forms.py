"""The editor of a specification. Its fields are named by their places in the document, as a refusal names them."""

import json
import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.common.errors import Refusal, explain, lazy_words
from labsite.common.fields import validate_unit
from labsite.common.forms import FieldGroups, NumberField, ShortText, show_number
from labsite.presentation.wording import symbol
from labsite.procedures.offer import choices_by_field, offered_sections
from labsite.runs.procedures import nested
from labsite.runs.settings import entered_value, form_field
from labsite.specifications.outline import Outline
from labsite.specifications.points_table import PointsTable
from uncertainty.budget.limit_columns import SIDES
from uncertainty.budget.plan import plan_of
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.specifications.schema import MAX_SECTIONS, SpecifiedSection
from uncertainty.specifications.stating import SOURCES

_FIGURES = ("unit", "range_low", "range_high", "resolution", "title", "range_name")


def procedure_choices() -> list[Any]:
    """Return the procedures on offer by field, each under the name that a specification gives it."""
    return [("", gettext("Choose…")), *choices_by_field(offered_sections())]


def named_procedure(identity: str) -> str | int:
    """Return a section's `procedure` from a choice of `procedure_choices`."""
    return int(identity) if identity.isdecimal() else identity


class FirstSectionForm(forms.Form):
    """What a new specification starts from."""

    procedure = forms.ChoiceField(label=_("Procedure"), choices=procedure_choices)
    unit = forms.CharField(
        label=_("Unit of the instrument"),
        required=False,
        max_length=40,
        validators=[validate_unit],
        help_text=_("Such as mm, in or lbf·ft. Its points and limits are then given in it."),
    )


class SectionFields:
    """The fields of one section, whose names begin with `sections.N.`."""

    def __init__(self, form: "SpecificationForm", index: int, specified: SpecifiedSection) -> None:
        self.form, self.prefix = form, f"sections.{index}."
        self.index, self.outline = index, Outline(specified)
        self.table = PointsTable(self.outline)
        self.names: dict[str, list[str]] = {
            "figures": [],
            "settings": [],
            "limits": [],
            "terms": [],
            "points": [],
        }
        self._add_figures()
        self._add_settings()
        self._add_limits()
        self._add_terms()
        if self.table.is_offered:
            widget = forms.Textarea({"class": "table-text", "rows": 8, "wrap": "off", "spellcheck": "false"})
            field = forms.CharField(
                label=_("Points"), widget=widget, help_text=self._table_help(), strip=False
            )
            self._add("points", "points", field, self.table.text())

    @property
    def opened(self) -> str:
        """The section as the page shows it, which comes back with the form."""
        return json.dumps(self.outline.specified.model_dump(exclude_defaults=True))

    @property
    def groups(self) -> dict[str, list[forms.BoundField]]:
        """Its fields, as the page groups them."""
        return {group: [self.form[name] for name in names] for group, names in self.names.items()}

    @property
    def has_terms(self) -> bool:
        """Whether it sets any term, or has tried to."""
        return any(field.value() not in (None, "") for field in self.groups["terms"])

    def _add(self, group: str, name: str, field: forms.Field, initial: Any, *, is_rare: bool = False) -> None:
        field.required, field.initial = False, None
        self.form.fields[self.prefix + name] = field
        self.form.initial[self.prefix + name] = initial
        self.names[group].append(self.prefix + name)
        if is_rare:
            self.form.rare = [*self.form.rare, self.prefix + name]

    def _add_figures(self) -> None:
        fields = {
            "unit": forms.CharField(label=_("Unit"), max_length=40),
            "range_low": NumberField(label=_("Range from")),
            "range_high": NumberField(label=_("Range to")),
            "resolution": NumberField(label=_("Resolution")),
            "title": forms.CharField(label=_("Title of the section"), max_length=100),
            "range_name": forms.CharField(
                label=_("Name of the range"),
                max_length=100,
                help_text=_("Only for an instrument of several ranges."),
            ),
        }
        for name, field in fields.items():
            initial = getattr(self.outline.specified, name)
            self._add("figures", name, field, initial, is_rare=name in ("title", "range_name"))

    def _add_settings(self) -> None:
        budget, given = self.outline.budget, self.outline.specified.settings
        plan = plan_of(budget) if budget else None
        for setting in self.outline.calibration.settings():
            value, field = entered_value(setting, given), form_field(setting)
            # The lower and the upper limit say the same, and can say more.
            if (
                plan
                and plan.tolerances == [plan.tolerance] == [setting.symbol]
                and not plan.nominal
                and not value
            ):
                continue
            is_tolerance = plan is not None and setting.symbol in (*plan.tolerances, plan.nominal)
            is_measured = setting.is_reading and not is_tolerance
            if setting.from_instrument:
                field.help_text = _("Left empty, it follows from the figures above.")
            elif is_measured:
                field.help_text = _("Left empty, each run asks for it.")
            elif is_tolerance:
                field.help_text = ""
            is_rare = bool(setting.is_rare or setting.from_instrument or (is_measured and not plan))
            self._add("settings", f"settings.{setting.path}", field, value, is_rare=is_rare)

    def _add_limits(self) -> None:
        for name, unit in self.outline.limit_units.items():
            own = self.outline.specified.limits.get(name)
            label = self.outline.judged_label(name)
            for side, words in zip(
                SIDES, (_("{figure}, lower limit"), _("{figure}, upper limit")), strict=True
            ):
                field = NumberField(label=_with_unit(words.format(figure=label), unit))
                self._add("limits", f"limits.{name}.{side}", field, getattr(own, side, None))
            if self.outline.budget:
                of = (own and own.of) or self.outline.layout.level
                share = gettext("{figure}, a further share of {name}").format(figure=label, name=of)
                field = NumberField(label=_with_unit(share, "%"))
                self._add("limits", f"limits.{name}.percent", field, own and own.percent, is_rare=True)

    def _add_terms(self) -> None:
        for number, term in enumerate(self.outline.terms()):
            label = format_html("{}, {}", symbol(term.input), _with_unit(term.label, term.unit))
            field = NumberField(label=label)
            if term.usual is not None:
                field.help_text = gettext("The procedure has {figure}.").format(
                    figure=show_number(term.usual)
                )
            self._add("terms", f"terms.{term.input}.{number}", field, term.own)

    def _table_help(self) -> str:
        message = gettext(
            "One row for each point, with semicolons between its cells, or pasted from a spreadsheet. "
            "An empty limit takes the one for all points. The columns can be: {names}."
        )
        return message.format(names=", ".join(column.name for column in self.table.columns))

    def typed(self, name: str) -> Any:
        """Return the cleaned value of one of its fields."""
        return self.form.cleaned_data.get(self.prefix + name)

    def document(self) -> dict[str, Any]:
        """Return the section as it was typed. The form must be valid."""
        section: dict[str, Any] = {"procedure": self.outline.specified.procedure, "units": self.outline.units}
        section |= {name: self.typed(name) for name in _FIGURES}
        settings = {}
        for setting in self.outline.calibration.settings():
            value = self.typed(f"settings.{setting.path}")
            if value not in (None, "", []) and (value is not False or setting.default):
                settings[setting.path] = value
        section |= {"settings": nested(settings), "limits": self._limits(), "terms": self._terms()}
        if self.table.is_offered:
            try:
                mark = self.form.cleaned_data["decimal_mark"] or None
                section["points"], notices = self.table.read(self.typed("points"), mark)
            except (Refusal, DocumentError) as error:
                field = "decimal_mark" if error.code == "ambiguous_decimal_mark" else f"{self.prefix}points"
                raise Refusal(explain(error), field=field) from None
            self.form.notices += notices
        return section

    def _limits(self) -> dict[str, Any]:
        limits = {}
        for name in self.outline.limit_units:
            typed = {key: self.typed(f"limits.{name}.{key}") for key in (*SIDES, "percent")}
            own = {key: value for key, value in typed.items() if value is not None}
            if "percent" in own:
                opened = self.outline.specified.limits.get(name)
                own["of"] = (opened and opened.of) or self.outline.layout.level
            if own:
                limits[name] = own
        return limits

    def _terms(self) -> dict[str, Any]:
        terms: dict[str, Any] = {}
        for number, term in enumerate(self.outline.terms()):
            figure = self.typed(f"terms.{term.input}.{number}")
            if figure is None:
                continue
            own = terms.setdefault(term.input, {})
            if term.component is None:
                own["value"] = figure
            else:
                # The figure is no longer that of the study from which the procedure's came.
                component = {key: value for key, value in term.component.items() if key != "study"}
                own.setdefault("components", []).append(component | {term.form: figure})
        return terms


class SpecificationForm(FieldGroups, forms.Form):
    """A specification's whole document. A button may add or remove a section, and the page is then shown again."""

    based_on = forms.IntegerField(widget=forms.HiddenInput, required=False)
    title = forms.CharField(
        label=_("Title"), max_length=200, help_text=_("The kind of instrument. Certificates print it.")
    )
    kind = forms.ChoiceField(
        label=_("Whose requirement"), choices=[(key, lazy_words(words)) for key, words in SOURCES.items()]
    )
    name = forms.CharField(
        label=_("Source"),
        max_length=200,
        help_text=_("The standard and its class, the data sheet, or the customer’s document."),
    )
    maker = forms.CharField(label=_("Maker"), max_length=200, required=False)
    models = forms.CharField(
        label=_("Models"),
        required=False,
        widget=ShortText(is_half=True),
        help_text=_("One a line. Instruments of this maker and model are offered it."),
    )
    checks = forms.CharField(
        label=_("Yes-or-no checks"),
        required=False,
        widget=ShortText(is_half=True),
        help_text=_("One a line, worded so that yes is good, such as “Jaws undamaged”."),
    )
    notes = forms.CharField(label=_("Notes"), max_length=4000, required=False, widget=ShortText)
    decimal_mark = forms.ChoiceField(
        label=_("The table's decimal mark"),
        required=False,
        choices=[("", _("Tell from the table")), (".", _("Point")), (",", _("Comma"))],
    )
    added = forms.ChoiceField(
        label=_("Procedure of a further section"), choices=procedure_choices, required=False
    )

    _HEAD = ("title", "kind", "name", "maker", "models", "checks", "notes")

    def __init__(self, data: Any = None, *, document: Mapping[str, Any], based_on: int | None = None) -> None:
        """`document` is what an unsent form shows. It need not be complete."""
        super().__init__(data)
        self.rare, self.notices = ["notes", "decimal_mark"], list[str]()
        self.initial = {key: document.get(key) for key in ("title", "maker", "notes")} | document.get(
            "source", {}
        )
        self.initial |= {key: "\n".join(document.get(key, [])) for key in ("models", "checks")}
        self.initial["based_on"] = based_on
        self.has_new_unit = False
        opened = document.get("sections", [])
        sections = self._sent_sections(data) if data else [parse(SpecifiedSection, each) for each in opened]
        self.parts = [SectionFields(self, index, section) for index, section in enumerate(sections)]

    def _sent_sections(self, data: QueryDict) -> list[SpecifiedSection]:
        sections = []
        for index, text in enumerate(data.getlist("section")[:MAX_SECTIONS]):
            try:
                section = parse(SpecifiedSection, json.loads(text))
            except (ValueError, TypeError):
                raise Refusal(gettext("This form is damaged. Open the specification again.")) from None
            unit = self.data.get(f"sections.{index}.unit", "").strip()[:40]
            if unit != section.unit:
                before = _units_shown(section)
                section = section.model_copy(update={"unit": unit, "units": {}})
                self.has_new_unit |= _units_shown(section) != before
            sections.append(section)
        return sections

    @property
    def head(self) -> list[forms.BoundField]:
        """The fields that belong to no section."""
        return [self[name] for name in self._HEAD]

    def document(self) -> dict[str, Any]:
        """Return the specification as it was typed. The form must be valid."""
        typed = self.cleaned_data
        lists = {
            key: [line for line in typed[key].splitlines() if line.strip()] for key in ("models", "checks")
        }
        return {
            **{key: typed[key] for key in ("title", "maker")},
            **lists,
            "notes": typed["notes"].replace("\r\n", "\n"),
            "source": {"kind": typed["kind"], "name": typed["name"]},
            "sections": [part.document() for part in self.parts],
        }

    def rearranged(self) -> "SpecificationForm":
        """Return an unsent form with all that was typed, and with the section that a button adds or removes."""
        kept = [part for part in self.parts if str(part.index) != self.data.get("remove")] or self.parts
        form = SpecificationForm(document={})
        form.initial = {name: self[name].data for name in (*self._HEAD, "based_on", "decimal_mark")}
        for index, part in enumerate(kept):
            form.parts.append(SectionFields(form, index, part.outline.specified))
            for names in part.names.values():
                for name in names:
                    form.initial[f"sections.{index}.{name.removeprefix(part.prefix)}"] = self[name].data
            # A table without rows has nothing to lose, and takes the header of a new unit.
            if len(str(form.initial.get(f"sections.{index}.points")).strip().splitlines()) < 2:
                form.initial[f"sections.{index}.points"] = part.table.text().partition("\n")[0] + "\n"
        added = self.data.get("added", "")
        if "add" in self.data and added and self.fields["added"].valid_value(added):  # type: ignore[attr-defined]
            section = SpecifiedSection(procedure=named_procedure(added))
            form.parts.append(SectionFields(form, len(kept), section))
        return form

    def show_refusal(self, error: Refusal | DocumentError) -> None:
        """Put a service's refusal beside the field that its place in the document belongs to."""
        message = re.sub(r"^(sections\.\d+\S*: )+", "", explain(error))
        # Beside its field, a message need not name the key of the document.
        message = re.sub(r"^sections\.\d+\.\S+", gettext("The figure"), message)
        if row := re.search(r"\.points\.(\d+)", error.field):
            message = gettext("Row {row}: {fault}").format(row=int(row[1]) + 1, fault=message)
        place = f"{error.field.removeprefix('source.').partition('.components')[0]}."
        shown = [name for name in self.fields if not self[name].is_hidden]
        within = [name for name in shown if place.startswith(f"{name}.") or f"{name}.".startswith(place)]
        self.add_error(within[0] if within and error.field else None, message)


def _units_shown(section: SpecifiedSection) -> tuple[Any, ...]:
    outline = Outline(section)
    terms, settings = outline.terms(), outline.calibration.settings()
    return (
        outline.layout.unit,
        outline.limit_units,
        outline.value_units,
        [each.unit for each in terms],
        [each.unit for each in settings],
    )


def _with_unit(label: str, unit: str) -> str:
    return f"{label} [{unit}]" if unit else label
