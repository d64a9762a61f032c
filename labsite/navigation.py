"""The site's main menu."""

from typing import Any

from django.http import HttpRequest
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from labsite.lab.models import Lab

# Label, route, and the first parts of the paths that belong under it.
_SECTIONS = [
    (_("Home"), "home", {""}),
    (_("Orders"), "order-list", {"orders", "mail"}),
    (_("Runs"), "run-list", {"runs"}),
    (_("Review"), "review-list", {"review"}),
    (_("Certificates"), "certificate-list", {"certificates"}),
    (_("Procedures"), "budget-list", {"budgets", "specifications", "repeatability"}),
    (_("Instruments"), "instrument-list", {"instruments"}),
    (_("Customers"), "customer-list", {"customers"}),
    (_("References"), "reference-list", {"references"}),
    (_("Quality"), "check-list", {"quality"}),
    (_("Lab"), "lab-detail", {"lab", "people", "audit"}),
]


def navigation(request: HttpRequest) -> dict[str, Any]:
    """Give every template the main menu, and the name under which the browser keeps this person's drafts."""
    section = request.path.split("/")[1]
    menu = [
        {"label": label, "route": route, "current": section in paths} for label, route, paths in _SECTIONS
    ]
    # Two labs may take turns at one address, and so share a browser's storage.
    draft_owner = salted_hmac("drafts", str(getattr(getattr(request, "user", None), "pk", ""))).hexdigest()[
        :16
    ]
    return {"menu": menu, "draft_owner": draft_owner, "lab": Lab.current}
