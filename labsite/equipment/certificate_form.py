"""The form of a reference's certificate."""

from contextlib import suppress
from typing import Any

from django import forms
from django.utils.text import capfirst, format_lazy
from django.utils.translation import gettext_lazy as _

from labsite.audit.forms import RecordForm
from labsite.common.forms import DateInput, FieldGroups, NumberListField
from labsite.common.uploads import chosen_decimal_mark
from labsite.equipment import kinds
from labsite.equipment.models import Direction, ReferenceCertificate
from labsite.equipment.queries import ask, future_query
from labsite.equipment.table_field import UNKNOWN, TableField
from uncertainty.text.numbers import parse_typed

_POINTS_HELP = _(
    "A row for each point, typed with semicolons or pasted from a spreadsheet. The correction is added "
    "to the reading. If the certificate gives errors, reading less true value, head that column “error”. "
    "A header may name another unit, and U_rel is in % of the reading."
)
_FORCES_HELP = _(
    "Only if the certificate gives U and the class at each force. They then take the place of the one U "
    "and class. Type with semicolons or paste from a spreadsheet. The reading is the force, and U_rel is in %."
)
_MEMBERS_HELP = _(
    "A row for each member, typed with semicolons or pasted from a spreadsheet. Give its value and U, or "
    "only its MPE. If the certificate gives each value less the nominal one, head that column “deviation”. "
    "A header may name another unit."
)
_PLACES = ("at", "name", "nominal", "mpe")
_BOTH = "both"
# What one document says once for tension and compression.
_SHARED = ("number", "issuer", "calibrated_on", "valid_until", "k", "range_low", "range_high", "temperature")


def starting_from(last: ReferenceCertificate) -> dict[str, Any]:
    """For the next certificate: what no calibration changes. Last year's figure must not pass for this year's."""

    def emptied(row: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any]:
        stated = [key for key in row if row[key] is not None and any(other[key] for other in rows)]
        return {key: row[key] if key in _PLACES else UNKNOWN for key in stated}

    tables = {"points": last.points, "members": last.members}
    initial = {name: getattr(last, name) for name in ("issuer", *kinds.LASTING)}
    # Left empty by oversight, it would leave every reading uncorrected.
    initial["coefficients"] = UNKNOWN if last.coefficients else []
    return initial | {name: [emptied(row, rows) for row in rows] for name, rows in tables.items()}


def other_direction(first: ReferenceCertificate) -> dict[str, Any]:
    """Return what the entry for a document's other direction starts with. Its measured figures are left to type."""
    (direction,) = set(Direction.values) - {first.direction}
    last = first.reference.certificates.filter(is_void=False, direction=direction).first()
    shared = {name: getattr(first, name) for name in _SHARED}
    return starting_from(last or first) | shared | {"direction": direction}


class ReferenceCertificateForm(FieldGroups, RecordForm):
    coefficients = NumberListField(
        label=_("Polynomial"),
        required=False,
        help_text=ReferenceCertificate._meta.get_field("coefficients").help_text,
    )
    scan_file = forms.FileField(label=_("Scan"), required=False, help_text=_("PDF, PNG or JPEG."))
    reason = forms.CharField(label=_("Reason for the change"), max_length=1000)

    groups = [
        (
            _("The certificate"),
            ["number", "issuer", "calibrated_on", "valid_until", "direction", "scan_file"],
        ),
        (
            _("Its figures"),
            [
                *("range_low", "range_high", "expanded", "expanded_percent", "value"),
                *("coefficients", "points", "interpolation_term", "members", "k", "dof"),
            ],
        ),
        (_("Force transducer (ISO 376)"), list(kinds.FORCE_FIELDS)),
        (_("Drift"), ["stated_drift", "stated_drift_percent"]),
        (_("Specification of a calibrator"), list(kinds.SPECIFICATION)),
    ]
    rare = ("dof",)
    offers_both = True
    is_for_both = False

    class Meta:
        model = ReferenceCertificate
        fields = [
            *("number", "issuer", "calibrated_on", "valid_until", "direction", "range_low", "range_high"),
            *("expanded", "expanded_percent", "k", "dof", "value", "coefficients", "points", "members"),
            "interpolation_term",
            *("stated_drift", "stated_drift_percent", *kinds.SPECIFICATION, *kinds.FORCE_FIELDS, "is_void"),
        ]
        widgets = {"calibrated_on": DateInput, "valid_until": DateInput}
        help_texts = {
            "direction": _(
                "If each direction has its own figures, begin with either, and add the other next."
            ),
            "iso376_class": _("Needed only to calibrate testing machines."),
            "stated_drift": _(
                "The change, up or down, expected between calibrations. Runs need it, here or as a percentage, until two "
                "certificates show a change. From then on, the larger of the stated and the observed drift counts."
            ),
        }

    def __init__(self, *, kind: kinds.Kind | None = None, **kwargs: Any) -> None:
        """Beside the fields of the `kind`, it shows any figure that the certificate already has."""
        super().__init__(**kwargs)
        self.kind = kind or kinds.kind_of(self.instance)
        unit = self.instance.reference.unit
        for name in (
            ("range_low", "range_high", "expanded", "stated_drift", "specification", "interpolation_term")
            if unit
            else ()
        ):
            self.fields[name].label = format_lazy("{} [{}]", self.fields[name].label, unit)
        self._word_for_kind()
        self._ask_direction()
        unwanted = kinds.FIGURES - {*self.kind.figures, *kinds.figures_of(self.instance)}
        for name in unwanted if self.instance.pk else [*unwanted, "reason", "is_void"]:
            del self.fields[name]

    def _word_for_kind(self) -> None:
        unit = self.instance.reference.unit
        if self.kind is kinds.FORCE:
            self._add_table("points", ["at", "expanded_percent", "iso376_class"], _FORCES_HELP)
        else:
            self._add_table("points", ["at", "correction", "expanded"], _POINTS_HELP)
            self.fields["expanded_percent"].help_text = _("U is the sum of the two parts.")
        self._add_table("members", ["name", "nominal", "value", "expanded", "mpe"], _MEMBERS_HELP)
        if self.kind is kinds.VALUE:
            value = self.fields["value"]
            value.label = format_lazy("{} [{}]", _("Certified value"), unit or "1")
            value.help_text = _("Its change between certificates is the observed drift.")
        if self.kind is kinds.SET:
            self.fields["stated_drift_percent"].help_text = _("Both parts hold for each member.")

    def _add_table(self, name: str, usual: list[str], help_text: Any) -> None:
        mark = chosen_decimal_mark(self.data.get("decimal_mark"))
        field = self.fields[name] = TableField(name, self.instance.reference.unit, usual, mark)
        field.label, field.help_text = capfirst(self.instance._meta.get_field(name).verbose_name), help_text
        field.required = self.kind.figures[0] == name
        field.stored = getattr(self.instance, name)
        with suppress(ValueError):  # The field for k says what is wrong with it.
            field.k = float(parse_typed(self.data.get("k", "2")))

    def _ask_direction(self) -> None:
        reference, field = self.instance.reference, self.fields["direction"]
        assert isinstance(field, forms.ChoiceField)
        if not reference.measures_force:
            del self.fields["direction"]
            return
        choices = [*Direction.choices]
        if not self.instance.pk and self.offers_both:
            choices.append((_BOTH, _("Both, with the same figures")))
        if not self.instance.pk and reference.pk and reference.directions:
            # Runs would pass over a new certificate without one.
            field.required = True
        field.choices = [("", _("Choose…") if field.required else _("Not stated")), *choices]

    def clean_direction(self) -> str:
        """Take both directions as tension. The view saves a copy for compression."""
        direction: str = self.cleaned_data["direction"]
        self.is_for_both = direction == _BOTH
        if self.is_to_be_continued and direction not in Direction.values:
            raise forms.ValidationError(
                _("Choose the direction of these figures, to add the other one next.")
            )
        return Direction.TENSION if self.is_for_both else direction

    @property
    def is_to_be_continued(self) -> bool:
        """Whether the user asks to enter the document's other direction next."""
        return "other_direction" in self.data and "direction" in self.fields

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        has_class = given.get("iso376_class") or any(row["iso376_class"] for row in given.get("points", []))
        for name in ("temperature", "temperature_coefficient"):
            if has_class and given.get(name, 0) is None:
                self.add_error(name, _("A transducer with an ISO 376 class needs this too."))
        # The model form would take an emptied field for an omitted one, and keep the old figures.
        for name in {"coefficients", "points", "members"} & given.keys():
            setattr(self.instance, name, given[name])
        if given.get("calibrated_on") and "calibrated_on" in self.changed_data:
            ask(
                self,
                "calibrated_on",
                future_query(ReferenceCertificate(calibrated_on=given["calibrated_on"])),
            )

    def add_error(self, field: str | None, error: Any) -> None:
        """The record may find fault with a field that this kind does not show."""
        faults = getattr(error, "error_dict", None)
        if faults is None:
            return super().add_error(field, error)
        for name, errors in faults.items():
            if name in self.fields or not self.errors:
                super().add_error(name if name in self.fields else None, errors)
        return None
