"""Works the editor as a browser does: each request sends the fields of the page that came last."""

import lxml.html

from labsite.procedures.editor.checking import check_draft
from labsite.procedures.editor.draft import Draft

SUM = {
    "title": "Sum",
    "equations": ["y = a + b"],
    "inputs": {
        "a": {"value": 1, "unit": "g", "components": [{"label": "Scale", "standard": 0.3}]},
        "b": {"value": 2, "unit": "g", "components": [{"standard": 0.4}]},
    },
    "outputs": {"y": {"unit": "g"}},
}


class Editor:
    def __init__(self, client, version=None, query=""):
        self.client = client
        self.address = f"{version.get_absolute_url()}edit/" if version else "/budgets/new/"
        self._take(client.get(self.address + query))

    def change(self, fields=None, *, actions="", **settings):
        """Keywords are the budget's own fields. An empty text clears a field or unticks it."""
        typed = {f"s0-{name}": text for name, text in settings.items()} | (fields or {})
        sent = {**self.fields, **typed, "actions": actions}
        self._take(self.client.post(self.address, sent, headers={"HX-Request": "true"}))
        return self

    def save(self, button="only"):
        response = self.client.post(self.address, {**self.fields, "save": button})
        if response.status_code == 200:
            self._take(response)
        return response

    def id_of(self, name, component=None):
        quantity = self.draft.named(name)
        return quantity.id if component is None else quantity.components[component].id

    @property
    def document(self):
        return check_draft(Draft.from_form(self.fields, self.draft.original)).document

    @property
    def faults(self):
        return {fault.field_id: fault.text for fault in self.draft.faults}

    def text(self, element_id):
        return " ".join(self.page.get_element_by_id(element_id).text_content().split())

    def _take(self, response):
        assert response.status_code == 200
        self.draft = response.context["draft"]
        self.page = lxml.html.fromstring(f"<form>{response.text}</form>")
        controls = self.page.get_element_by_id("workbench").xpath(".//input | .//select | .//textarea")
        names = [control.name for control in controls]
        assert len(names) == len(set(names))
        self.fields = {control.name: _value(control) for control in controls if _value(control) is not None}


def _value(control):
    if control.tag == "textarea":
        return control.value.removeprefix("\n").replace("\n", "\r\n")
    return control.value
