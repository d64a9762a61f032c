"""The import page, used as a browser would use it."""

import io

import lxml.html
import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile

ADDRESSES = {
    "customers": "/customers/import/",
    "instruments": "/instruments/import/",
    "calibrations": "/instruments/import/calibrations/",
    "pdfs": "/instruments/import/pdfs/",
    "references": "/references/import/",
    "budget": "/budgets/paste/",
}


class ImportPage:
    """With a file chosen. Each request sends the fields of the preview that came before it."""

    def __init__(self, client, kind, content, **beside):
        self._client, self._kind, self._beside, self.fields = client, kind, beside, {}
        self._content = content.encode() if isinstance(content, str) else content
        self.choose()

    def choose(self, fields=None, **more):
        """Change fields of the form, and show the preview again. None unticks a box."""
        self._show(self._send({**(fields or {}), **more}))
        return self

    def press_import(self):
        """Return where it leads, or None if the page refuses. It is sent even where the page has no button."""
        answer = self._send({"save": ""})
        if "HX-Redirect" not in answer:
            self._show(answer)
        return answer.get("HX-Redirect")

    def _send(self, changed):
        sent = {**self._beside, **self.fields, **changed}
        if self._kind == "budget":
            sent["text"] = self._content.decode()
        else:
            sent["file"] = SimpleUploadedFile("list", self._content)
        answer = self._client.post(ADDRESSES[self._kind], {k: v for k, v in sent.items() if v is not None})
        assert answer.status_code == 200
        return answer

    def _show(self, answer):
        self.form = lxml.html.fromstring(f"<form>{answer.text}</form>")
        self.fields = dict(self.form.form_values())
        self.text = " ".join(self.form.text_content().split())

    @property
    def outcomes(self):
        """By the number of each row that is shown."""
        rows = self.form.xpath("//table[contains(@class, 'list-rows')]/tbody/tr")
        return {int(row[0].text): row[1].text_content() for row in rows}


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def stored(model, *names):
    return list(model.objects.order_by("pk").values_list(*names, flat=len(names) == 1))
