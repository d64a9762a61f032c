from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.forms import current_password_field
from labsite.lab.numbering import sequence_in
from labsite.operations.hold import Series


class DownloadForm(forms.Form):
    password = current_password_field()


class LastNumbersForm(forms.Form):
    """No number is filled in: one that the backup suggests would be confirmed unread."""

    withdrawals = forms.BooleanField(label=_("Every withdrawal since the backup is entered again"))

    def __init__(self, series: list[Series], **arguments: Any) -> None:
        super().__init__(**arguments)
        self._series = {f"last {each.name}": each for each in series}
        for name, each in self._series.items():
            self.fields[name] = _LastNumberField(each)
        self.order_fields(list(self._series))

    def last_issued(self) -> dict[str, int]:
        return {series.name: self.cleaned_data[name] for name, series in self._series.items()}


class _LastNumberField(forms.CharField):
    def __init__(self, series: Series) -> None:
        if series.last:
            known = gettext("The last in the backup is {number}.").format(number=series.number(series.last))
        else:
            known = gettext("The backup has none. Enter 0 if none was issued.")
        label = gettext("Last number issued in the series that begins with {number}")
        super().__init__(label=label.format(number=series.number(1)), help_text=known, max_length=100)
        self._series = series

    def clean(self, value: Any) -> int:
        text, series = super().clean(value), self._series
        sequence = 0 if text == "0" else sequence_in(series.name, text)
        if sequence is None:
            message = gettext("Write the number as it is printed, such as {number}.")
            raise ValidationError(message.format(number=series.number(series.last + 1)), code="invalid")
        return sequence
