"""What the pages of instruments and runs show of certificates."""

from typing import Any

from django import template

from certificates.models import Certificate
from certificates.review import chain_obstacles
from certificates.selectors import frozen_stages
from labsite.calibrations.models import Run
from labsite.calibrations.presentation.charts.history import history_chart
from labsite.common.errors import Conflict
from labsite.equipment.models import Instrument

register = template.Library()

_MOST_RUNS = 20


@register.inclusion_tag("certificates/instrument_record.html")
def instrument_record(instrument: Instrument) -> dict[str, Any]:
    """Its runs and certificates, and its error over the years as it was found."""
    runs = instrument.runs.select_related("certificate", "budget_version", "measured_by")
    valid = Certificate.objects.filter(run__instrument=instrument, status=Certificate.Status.VALID)
    latest = valid.select_related("run__frozen").order_by("-calibrated_on")[:_MOST_RUNS]
    series = [(found.calibrated_on, frozen_stages(found)[0].certified) for found in latest.iterator(1)]
    return {
        "instrument": instrument,
        "runs": runs.order_by("-calibrated_on", "-pk")[:_MOST_RUNS],
        "chart": history_chart(series),
    }


@register.simple_tag
def lapsed_references(run: Run) -> list[Conflict]:
    """Where an open run rests on a certificate of this lab that no longer stands."""
    return list(chain_obstacles(run))
