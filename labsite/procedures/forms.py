import json
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.forms import current_password_field
from labsite.common.errors import Refusal, explain
from labsite.common.uploads import read_upload
from labsite.procedures.editor.table import remarks_on
from uncertainty.documents.parsing import parse_document
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, shorten
from uncertainty.procedures.registry import procedure_of
from uncertainty.tables import read_table
from uncertainty.tables.rows import table_rows


class ApprovalForm(forms.Form):
    password = current_password_field()


class ImportForm(forms.Form):
    """A browser cannot fill a file field in again, so a document that awaits its table travels as text."""

    file = forms.FileField(
        label=_("Document"), help_text=_("A budget in TOML or JSON, as Labsite exports it.")
    )
    table = forms.FileField(
        label=_("Its table of points"),
        required=False,
        help_text=_("CSV, text or Excel. Only where the document names a table in another file."),
    )
    decimal_mark = forms.ChoiceField(
        label=_("The table's decimal mark"),
        required=False,
        choices=[("", _("Tell from the table")), (".", _("Point")), (",", _("Comma"))],
    )
    held = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.notices: list[Message] = []
        self.fields["file"].required = not self.data.get("held")

    def document(self) -> dict[str, Any]:
        document = self._parsed()
        named = document.get("readings")
        if document.get("procedure", "budget") != "budget":
            raise Refusal(gettext("This document is not a budget."), field="file")
        if self.cleaned_data["table"] or isinstance(named, str):
            self._hold(document)
            document["readings"] = self._rows(document)
        return document

    def _parsed(self) -> dict[str, Any]:
        if not self.cleaned_data["file"]:
            return parse_document(self.cleaned_data["held"].encode())
        upload = read_upload(self.cleaned_data["file"])
        try:
            document = parse_document(upload.content, upload.name)
        except DocumentError as error:
            raise Refusal(explain(error), field="file") from None
        document["title"] = document.get("title") or upload.name.rpartition(".")[0] or upload.name
        return document

    def _hold(self, document: dict[str, Any]) -> None:
        self.data = {"decimal_mark": self.data.get("decimal_mark"), "held": json.dumps(document, default=str)}
        self.fields["file"].required = False
        self.fields["file"].help_text = _("The one that you sent is kept. Choose a file only to replace it.")

    def _rows(self, document: dict[str, Any]) -> list[dict[str, Any]]:
        expected = procedure_of(document).columns(document)
        if not self.cleaned_data["table"]:
            message = gettext("The document takes its table from “{name}”. Choose that file here.")
            raise Refusal(message.format(name=shorten(document["readings"])), field="table")
        upload = read_upload(self.cleaned_data["table"], field="table")
        mark = self.cleaned_data["decimal_mark"] or None
        try:
            table = read_table(upload.content, expected, filename=upload.name, decimal_mark=mark)
        except DocumentError as error:
            if error.code != "ambiguous_decimal_mark":
                raise Refusal(explain(error), field="table") from None
            message = gettext("The table does not show its decimal mark. Choose it, and the table again.")
            raise Refusal(message, field="decimal_mark") from None
        self.notices = remarks_on(table)
        return table_rows(table)
