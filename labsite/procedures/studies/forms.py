import re
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.models.versions import MAX_TITLE_LENGTH
from labsite.common.fields import validate_positive
from labsite.common.forms import NumberField
from uncertainty.limits import MAX_ROWS
from uncertainty.messages import shorten
from uncertainty.text.numbers import parse_typed_list


def _lines(text: str) -> dict[int, list[float]]:
    lines = {}
    for number, line in enumerate(text.splitlines(), 1):
        try:
            lines[number] = [float(reading) for reading in parse_typed_list(line)]
        except ValueError as error:
            message = gettext(
                "Line {line}: “{text}” is not a number. Put spaces or semicolons between numbers."
            )
            raise forms.ValidationError(message.format(line=number, text=shorten(str(error)))) from None
    if not any(lines.values()):
        raise forms.ValidationError(gettext("Enter at least one series."))
    return {number: readings for number, readings in lines.items() if readings}


def _columns(text: str) -> list[list[float]]:
    """Of a text that holds only numbers. Tabs and semicolons keep the place of an empty cell."""
    columns: dict[int, list[float]] = {}
    for line in text.splitlines():
        for place, cell in enumerate(re.split("[\t;]", line) if re.search("[\t;]", line) else line.split()):
            columns.setdefault(place, []).extend(map(float, parse_typed_list(cell)))
    return [readings for readings in columns.values() if readings]


class StudyForm(forms.Form):
    form = forms.ChoiceField(
        choices=[("series", _("I have the readings")), ("summaries", _("I have a summary of each series"))],
        initial="series",
        widget=forms.RadioSelect,
    )
    in_columns = forms.BooleanField(
        label=_("Each series is a column, as pasted from a spreadsheet"), required=False
    )
    series = forms.CharField(
        label=_("Readings"),
        strip=False,
        required=False,
        widget=forms.Textarea({"rows": 7, "spellcheck": "false"}),
        help_text=_(
            "A series on each line, with spaces or semicolons between its readings. A single column is one series."
        ),
    )
    summaries = forms.CharField(
        label=_("Summaries"),
        required=False,
        widget=forms.Textarea({"rows": 7, "spellcheck": "false"}),
        help_text=_("A series on each line: its number of readings, its mean and its scatter."),
    )
    scatter = forms.ChoiceField(
        label=_("The scatter is given as"),
        required=False,
        choices=[
            ("s", _("The standard deviation s")),
            ("range", _("The range")),
            ("s range", _("Both: s, then the range")),
            ("", _("Neither: σ is known")),
        ],
        initial="s",
    )
    title = forms.CharField(label=_("Title"), required=False, max_length=MAX_TITLE_LENGTH)
    unit = forms.CharField(label=_("Unit"), required=False, max_length=40)
    probability = NumberField(label=_("Probability (%)"), initial=95)
    sigma = NumberField(label=_("σ, if known beforehand"), required=False, validators=[validate_positive])

    def clean_probability(self) -> float:
        percentage: float = self.cleaned_data["probability"]
        if not 1 < percentage < 100:
            raise forms.ValidationError(gettext("Enter a percentage above 1 and below 100, such as 95."))
        return percentage / 100

    def clean_series(self) -> list[list[float]]:
        if self.cleaned_data.get("form") != "series":
            return []
        series = list(_lines(self.cleaned_data["series"]).values())
        if self.cleaned_data["in_columns"]:
            return _columns(self.cleaned_data["series"])
        is_column = all(len(readings) == 1 for readings in series)
        return [[readings[0] for readings in series]] if is_column else series

    def clean(self) -> None:
        if self.cleaned_data.get("form") == "summaries" and not self.errors.keys() & {"summaries", "scatter"}:
            try:
                lines = _lines(self.cleaned_data["summaries"])
                self.cleaned_data["summaries"] = [self._summary(*line) for line in lines.items()]
            except forms.ValidationError as error:
                self.add_error("summaries", error)

    def document(self) -> dict[str, Any]:
        keys = (self.cleaned_data["form"], "title", "unit", "probability", "sigma")
        return {"procedure": "repeatability", **{key: self.cleaned_data[key] for key in keys}}

    def _summary(self, line: int, numbers: list[float]) -> dict[str, float]:
        keys = ["n", "mean", *self.cleaned_data["scatter"].split()]
        if len(numbers) != len(keys):
            message = gettext("Line {line} has {found} numbers, and needs {needed}.")
        elif not numbers[0].is_integer() or not 1 <= numbers[0] <= MAX_ROWS:
            message = gettext("Line {line} must begin with the number of readings, a whole number from 1.")
        elif any(scatter < 0 for scatter in numbers[2:]):
            message = gettext("Line {line}: a scatter cannot be negative.")
        else:
            return dict(zip(keys, [int(numbers[0]), *numbers[1:]], strict=True))
        raise forms.ValidationError(message.format(line=line, found=len(numbers), needed=len(keys)))
