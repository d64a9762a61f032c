"""How a visitor gets in. A script posts the link's secret, and a cookie then holds it, so no address ever does."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from labsite.common.errors import Conflict
from labsite.customer_page.services import valid_link
from labsite.lab.models import Lab, Restoration

COOKIE = "labsite_customer"

View = Callable[..., HttpResponse]


@login_not_required
def entry(request: HttpRequest) -> HttpResponse:
    """Take a link's secret, or the whole link, and lead to its customer's page. An empty one closes the page."""
    secret = request.POST.get("link", "").rpartition("#")[2].strip()
    path = reverse("own-entry")
    if secret and valid_link(secret):
        opened = redirect("own-instruments")
        opened.set_cookie(
            COOKIE, secret, path=path, secure=settings.SESSION_COOKIE_SECURE, httponly=True, samesite="Lax"
        )
        return opened
    response = render(request, "customer_page/entry.html", {"lab": Lab.current(), "is_wrong": bool(secret)})
    if request.method == "POST":
        response.delete_cookie(COOKIE, path=path, samesite="Lax")
    return response


def for_the_links_customer(view: View) -> View:
    """Give a view the customer of the visitor's link. Without a valid link, staff too are led to the entry."""

    @login_not_required
    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        link = valid_link(request.COOKIES.get(COOKIE, ""))
        if link is None:
            return redirect("own-entry")
        # The backup may lack later withdrawals, and the revoking of this very link.
        if Restoration.waiting().exists():
            raise Conflict(_("The laboratory is restoring its records. Try again later."), code="restoring")
        return require_safe(view)(request, link.customer, **kwargs)

    return guarded
