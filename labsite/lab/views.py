from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import actor_of, needs
from labsite.common.views import download, form_page, posted
from labsite.lab import services
from labsite.lab.forms import IMAGE_FIELDS, KeyForm, LabForm, SetupForm, TimeStampForm
from labsite.lab.models import Lab
from labsite.lab.numbering import format_number


@login_not_required
def sign_in(request: HttpRequest) -> HttpResponseBase:
    """Show the sign-in page, or lead to the set-up while the lab has no user."""
    if not User.objects.exists():
        return redirect("setup")
    return LoginView.as_view(template_name="accounts/sign_in.html")(request)


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    """Show and save the form for the first administrator."""
    if User.objects.exists():
        return redirect("sign-in")

    def save(form: SetupForm) -> str:
        fields = {name: form.cleaned_data[name] for name in ("username", "full_name", "password", "language")}
        login(
            request,
            services.create_first_administrator(**fields),
            "django.contrib.auth.backends.ModelBackend",
        )
        return reverse("first-steps", args=[0])

    initial = {"code": request.GET.get("code"), "language": get_language()}
    form = SetupForm(**posted(request), needs_code=not _is_local(request), initial=initial)
    return form_page(request, form, save, template="lab/setup.html")


def _is_local(request: HttpRequest) -> bool:
    """Behind a proxy, everyone seems to come from this machine."""
    host = request.get_host().rsplit(":", 1)[0]
    is_direct = not settings.SITE_URL and "X-Forwarded-For" not in request.headers
    return (
        is_direct
        and request.META.get("REMOTE_ADDR") in ("127.0.0.1", "::1")
        and host in ("127.0.0.1", "localhost")
    )


def lab_detail(request: HttpRequest) -> HttpResponse:
    """Show the lab's details, numbering and seal."""
    from labsite.lab.seal import describe_key  # pyHanko is slow to import.

    lab = Lab.current()
    context = {
        "lab": lab,
        "key": describe_key(services.current_key()),
        "example_number": format_number(lab.numbering, timezone.localdate(), 1),
    }
    return render(request, "lab/lab_detail.html", context)


@needs(Role.ADMINISTRATOR)
def lab_edit(request: HttpRequest) -> HttpResponse:
    """Show and save the form for the lab's details."""
    lab = Lab.current()
    back = reverse("lab-detail" if lab.is_complete else "home")

    def save(form: LabForm) -> str:
        services.save_lab(actor=actor_of(request), lab=lab, images=form.images())
        return back

    intro = _("Certificates print these. A change does not reach those already issued.")
    form = LabForm(**posted(request), instance=lab)
    return form_page(request, form, save, title=_("The lab's details"), intro=intro, back=back)


def lab_image(request: HttpRequest, name: str) -> HttpResponse:
    """Return the lab's logo or accreditation mark."""
    file = getattr(Lab.current(), name) if name in IMAGE_FIELDS else None
    if file is None:
        raise Http404
    return download(file.read(), file.name, file.media_type, inline=True)


@needs(Role.ADMINISTRATOR)
def key_replace(request: HttpRequest) -> HttpResponse:
    """Show and save the form for the lab's own seal."""

    def save(form: KeyForm) -> str:
        pkcs12, password = form.cleaned_data["file"].read(), form.cleaned_data["password"]
        services.replace_key(actor=actor_of(request), pkcs12=pkcs12, password=password)
        return reverse("lab-detail")

    return form_page(
        request,
        KeyForm(**posted(request)),
        save,
        title=_("Use the lab's own seal"),
        intro=_("New certificates are sealed with this key. Those already issued keep their seal."),
        back=reverse("lab-detail"),
    )


@needs(Role.ADMINISTRATOR)
def time_stamp_edit(request: HttpRequest) -> HttpResponse:
    """Show and save the form for the time-stamp authority."""
    lab = Lab.current()
    return form_page(
        request,
        TimeStampForm(**posted(request), instance=lab),
        lambda form: services.save_time_stamping(actor=actor_of(request), lab=lab),
        title=_("Time stamps"),
        intro=_(
            "A time stamp proves when a certificate was sealed, so PDF readers can still trust the seal after its key "
            "expires. The authority is sent only a digest. While it does not answer, no certificate is issued. "
            "Saving asks it for one stamp, as a trial."
        ),
        back=reverse("lab-detail"),
    )
