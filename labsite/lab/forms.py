from functools import partial
from typing import Any

from django import forms
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from labsite.accounts.forms import new_password_field
from labsite.accounts.models import User
from labsite.audit.forms import RecordForm
from labsite.common.errors import lazy_words
from labsite.common.forms import FieldGroups, ShortText
from labsite.lab.models import Lab
from uncertainty.procedures.registry import fields

IMAGE_FIELDS = ("logo", "accreditation_mark")


def setup_code() -> str:
    """Shows that a visitor from another machine has seen this server's console."""
    return salted_hmac("labsite.setup", "", algorithm="sha256").hexdigest()[:16]


class SetupForm(forms.ModelForm):
    password = new_password_field()
    password_again = forms.CharField(label=_("Password again"), strip=False, widget=password.widget)
    code = forms.CharField(label=_("Set-up code"), help_text=_("The server printed it when it started."))

    class Meta:
        model = User
        fields = ["full_name", "username", "language"]

    def __init__(self, *, needs_code: bool, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        if not needs_code:
            del self.fields["code"]

    def clean_code(self) -> None:
        if not constant_time_compare(self.cleaned_data["code"], setup_code()):
            raise forms.ValidationError(_("That is not the code that the server printed."))

    def clean_password_again(self) -> None:
        if self.cleaned_data["password_again"] != self.cleaned_data.get("password"):
            raise forms.ValidationError(_("The two passwords differ. Type both again."))


class LabForm(FieldGroups, RecordForm):
    logo_file = forms.FileField(label=_("Logo"), required=False, help_text=_("PNG or JPEG."))
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)
    accreditation_mark_file = forms.FileField(
        label=_("Accreditation mark"),
        required=False,
        help_text=_("PNG or JPEG. Printed only where a result is within the accredited scope."),
    )
    remove_accreditation_mark = forms.BooleanField(label=_("Remove the accreditation mark"), required=False)
    unused_fields = forms.MultipleChoiceField(
        label=_("Hide the fields that the lab does not work in"),
        help_text=_("Their procedures and settings are no longer offered. Nothing is deleted."),
        choices=lambda: [(key, lazy_words(name)) for key, name in fields().items()],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    groups = [
        (_("The lab"), ["name", "address", "city", "country", "email", "phone", "logo_file", "remove_logo"]),
        (
            _("Accreditation"),
            [
                "accreditation_body",
                "accreditation_number",
                "accreditation_mark_file",
                "remove_accreditation_mark",
            ],
        ),
        (
            _("Certificates"),
            [
                *("numbering", "certificate_language", "certificate_layout", "public_url"),
                *("with_annex", "wording_en", "wording_tr"),
            ],
        ),
        (_("Fields of work"), ["unused_fields"]),
        (_("Rules"), ["minimum_r", "allows_self_approval"]),
    ]
    rare = ("phone", "numbering", "with_annex", "wording_en", "wording_tr", "unused_fields", "minimum_r")

    class Meta:
        model = Lab
        fields = [
            *(
                "name",
                "address",
                "city",
                "country",
                "email",
                "phone",
                "accreditation_body",
                "accreditation_number",
            ),
            *(
                "numbering",
                "certificate_language",
                "wording_en",
                "wording_tr",
                "minimum_r",
                "allows_self_approval",
            ),
            "public_url",
            "certificate_layout",
            "with_annex",
            "unused_fields",
        ]
        field_classes = {"public_url": partial(forms.URLField, assume_scheme="https")}
        widgets = {"address": ShortText(is_half=True), "wording_en": ShortText, "wording_tr": ShortText}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        for name in ("name", "address", "city", "country"):
            self.fields[name].required = True
        self.fields["certificate_layout"].required = False
        if not self.instance.name:
            # A lab that is set up in Turkish is offered Turkish certificates.
            self.initial["certificate_language"] = get_language()
        if "air speed" in self.instance.unused_fields:
            del self.fields["minimum_r"]
        for name in IMAGE_FIELDS:
            if not getattr(self.instance, f"{name}_id"):
                del self.fields[f"remove_{name}"]

    def clean_certificate_layout(self) -> str:
        return str(self.cleaned_data["certificate_layout"] or self.instance.certificate_layout)

    def clean_country(self) -> str:
        return str(self.cleaned_data["country"]).upper()

    def images(self) -> dict[str, bytes | None]:
        images: dict[str, bytes | None] = {}
        for name in IMAGE_FIELDS:
            if upload := self.cleaned_data[f"{name}_file"]:
                images[name] = upload.read()
            elif self.cleaned_data.get(f"remove_{name}"):
                images[name] = None
        return images


class KeyForm(forms.Form):
    file = forms.FileField(label=_("PKCS#12 file"), help_text=_("It usually ends in .p12 or .pfx."))
    password = forms.CharField(
        label=_("The file's password"),
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "off"}),
    )


class TimeStampForm(RecordForm):
    class Meta:
        model = Lab
        fields = ["time_stamp_url"]
        field_classes = {"time_stamp_url": partial(forms.URLField, assume_scheme="https")}
