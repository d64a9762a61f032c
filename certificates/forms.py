from django import forms
from django.utils.translation import gettext_lazy as _


class PdfCheckForm(forms.Form):
    file = forms.FileField(
        label=_("Your copy of the certificate"), widget=forms.FileInput({"accept": ".pdf,application/pdf"})
    )
