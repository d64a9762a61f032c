from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Token, User
from labsite.audit.forms import RecordForm
from labsite.common.forms import DateInput


def new_password_field(label: Any = _("Password")) -> forms.CharField:
    """Return the field in which someone chooses a password."""
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, strip=False, widget=widget, help_text=_("At least 10 characters."))


def current_password_field(label: Any = _("Your password")) -> forms.CharField:
    """Return the field in which someone confirms an action with their password."""
    return forms.CharField(
        label=label, strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )


class UserForm(RecordForm):
    password = new_password_field()

    class Meta:
        model = User
        fields = ["full_name", "function", "username", "role", "language", "is_active"]
        help_texts = {
            "role": _(
                "A technician measures. A quality manager also approves, and keeps the references and the scope. "
                "An administrator also keeps the people and the lab's details."
            )
        }

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if self.instance.pk:
            self.fields["password"].required = False
            self.fields["password"].help_text = _(
                "Leave empty to keep the present one. Whoever is given a password must change it at first use."
            )
        else:
            self.fields["password"].help_text = _("At least 10 characters. They must change it at first use.")
            del self.fields["is_active"]


class PasswordForm(forms.Form):
    current = current_password_field(_("Present password"))
    password = new_password_field(_("New password"))


class TokenForm(forms.ModelForm):
    class Meta:
        model = Token
        fields = ["name", "expires_on"]
        widgets = {"expires_on": DateInput}
