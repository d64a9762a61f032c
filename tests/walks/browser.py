"""One person's browser. It sends only what a page's own form could send, and takes no fault of the server."""

from urllib.parse import urljoin, urlsplit

from django.test import Client
from django.urls import Resolver404, resolve
from lxml import html


def route_of(address):
    """The match of an address of the site, or None."""
    parts = urlsplit(address)
    try:
        return None if parts.netloc or parts.scheme else resolve(parts.path)
    except Resolver404:
        return None


class Browser:
    def __init__(self, user, diary):
        self.user, self.diary = user, diary
        self.client = Client(enforce_csrf_checks=True)
        self.client.force_login(user, "django.contrib.auth.backends.ModelBackend")

    def open(self, address):
        self.diary.append(f"{self.user.username}: GET {address}")
        return Page(self, self.client.get(address, follow=True))


class Page:
    def __init__(self, browser, response):
        assert response.status_code < 500, f"{response.wsgi_request.path} answers {response.status_code}"
        self.browser, self.status = browser, response.status_code
        self.address = response.wsgi_request.get_full_path()
        is_html = response.get("Content-Type", "").startswith("text/html") and response.content
        self.tree = html.fromstring(response.content if is_html else "<main></main>")
        for template in self.tree.xpath("//template"):
            template.drop_tree()

    def links(self, route=None):
        addresses = (urljoin(self.address, href) for href in self.tree.xpath("//main//a/@href"))
        routes = {address: route_of(address) for address in addresses}
        return [address for address, found in routes.items() if found and route in (None, found.url_name)]

    def form(self, route=None, **button):
        """The first form that is sent to that route, and has a button with that name and value. Or None."""
        for element in self.tree.xpath("//main//form[@method='post']"):
            address = urljoin(self.address, element.get("action", ""))
            if route_of(address).url_name != (route or route_of(self.address).url_name):
                continue
            for each in element.xpath(".//button[not(@type='button')]"):
                pressed = {each.get("name"): each.get("value", "")} if each.get("name") else {}
                if button.items() <= pressed.items():
                    return Form(self.browser, element, address, pressed)
        return None

    def complaints(self):
        marked = "//main//*[contains(@class, 'errorlist') or contains(@class, 'notice bad')][not(@hidden)]"
        return [" ".join(each.text_content().split()) for each in self.tree.xpath(marked)]


class Form:
    def __init__(self, browser, element, address, pressed):
        self.browser, self.element, self.address, self.pressed = browser, element, address, pressed
        self.route = route_of(address)
        self.shown = {
            name: [] for name in element.xpath(".//*[self::input or self::select or self::textarea]/@name")
        }
        for name, value in element.form_values():
            # A browser drops the line break that follows <textarea>.
            self.shown[name].append(value.removeprefix("\n"))
        self.typed = {}

    def __contains__(self, name):
        return name in self.shown

    def __getitem__(self, name):
        return next(iter(self.typed.get(name, self.shown[name])), "")

    def __setitem__(self, name, value):
        """A list gives several values. True ticks a box, and False or None leaves the field empty."""
        assert name in self, f"{self.address} has no field {name}"
        if isinstance(value, bool):
            value = ["on"] * value
        values = value if isinstance(value, list) else ["" if value is None else value]
        self.typed[name] = [str(each) for each in values]

    def fill(self, **values):
        for name, value in values.items():
            self[name] = value
        return self

    def choices(self, name):
        path = ".//select[@name=$name]//option/@value | .//input[@name=$name]/@value"
        return [str(value) for value in self.element.xpath(path, name=name)]

    def requires(self, name):
        return bool(self.element.xpath(".//*[@name=$name][@required]", name=name))

    def changes(self):
        return {name: values for name, values in self.typed.items() if values != self.shown[name]}

    def send(self):
        """Gives the address to which the form led, or None where it was refused."""
        fields = self.shown | self.typed | self.pressed
        response = self.browser.client.post(self.address, fields)
        led_to = response.get("Location")
        outcome = led_to or f"{response.status_code} {Page(self.browser, response).complaints()}"
        typed = str(self.changes() | self.pressed)[:300]
        self.browser.diary.append(f"{self.browser.user.username}: POST {self.address} {typed} → {outcome}")
        return led_to
