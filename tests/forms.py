"""A page's form, as a browser would send it."""

from urllib.parse import urljoin

from lxml import html


class Form:
    """The first form of the page's content that has a field or button of that name."""

    def __init__(self, client, address, field):
        page = html.fromstring(client.get(address).content)
        form = page.xpath(f"//main//form[@method='post'][.//*[@name='{field}']]")[0]
        self.client, self.address = client, urljoin(address, form.action or "")
        self.fields = {}
        for name, value in form.form_values():
            self.fields.setdefault(name, []).append(value)

    def send(self, headers=None, **typed):
        return self.client.post(self.address, {**self.fields, **typed}, headers=headers)
