"""Forms that edit a record."""

from typing import Any

from django import forms

from labsite.audit import trail


class RecordForm(forms.ModelForm):
    """Remembers the record as it was shown, so that saving cannot undo what someone else did meanwhile."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if self.instance.pk:
            present = trail.fingerprint(self.instance)
            self.fields["seen"] = forms.CharField(widget=forms.HiddenInput, required=False, initial=present)
            self.instance.edited_from = self.data.get("seen") or present
