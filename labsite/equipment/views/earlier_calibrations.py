"""The calibrations that an instrument had before Labsite."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.audit import trail
from labsite.common.uploads import read_upload
from labsite.common.views import download, form_page, posted
from labsite.equipment.forms import EarlierCalibrationForm
from labsite.equipment.models import EarlierCalibration, Instrument
from labsite.equipment.services import save_earlier_calibration


@needs(Role.TECHNICIAN)
def earlier_edit(request: HttpRequest, pk: int, earlier_pk: int | None = None) -> HttpResponse:
    """Add an earlier calibration to an instrument, or correct one."""
    instrument = get_object_or_404(Instrument, pk=pk)
    if earlier_pk is None:
        calibration, title = EarlierCalibration(instrument=instrument), _("Add an earlier calibration")
    else:
        calibration = get_object_or_404(instrument.earlier_calibrations, pk=earlier_pk)
        title = _("Edit the earlier calibration")

    def save(form: EarlierCalibrationForm) -> EarlierCalibration:
        file = form.cleaned_data["pdf_file"]
        pdf = read_upload(file, field="pdf_file") if file else None
        return save_earlier_calibration(actor=actor_of(request), calibration=calibration, pdf=pdf)

    form = EarlierCalibrationForm(**posted(request), instance=calibration)
    return form_page(request, form, save, title=f"{title}: {instrument}", back=instrument.get_absolute_url())


def earlier_pdf(request: HttpRequest, pk: int, earlier_pk: int) -> HttpResponse:
    """Give its PDF as it was brought in."""
    pdf = get_object_or_404(get_object_or_404(Instrument, pk=pk).earlier_calibrations, pk=earlier_pk).pdf
    if pdf is None:
        raise Http404
    return download(trail.intact(pdf), pdf.name, pdf.media_type)
