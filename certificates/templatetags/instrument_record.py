"""What the pages of instruments and runs show of certificates."""

from datetime import date
from typing import Any

from django import template
from django.utils import timezone

from certificates.models import Certificate
from certificates.register import TONES, line_of, verdict_in_words
from certificates.selectors import frozen_stages
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Section
from labsite.common.search import fold
from labsite.equipment.models import Instrument
from labsite.presentation.charts.history import history_chart
from labsite.runs.procedures import directions_of
from labsite.runs.selectors import LISTED_RUNS
from uncertainty.messages import Message

register = template.Library()

_MOST_RUNS = 20

History = list[tuple[date, StageCalculation]]


@register.inclusion_tag("certificates/instrument_state.html")
def instrument_state(instrument: Instrument) -> dict[str, Any]:
    """Show its state, its specification, the verdict of its latest calibration and its next date."""
    valid = Certificate.objects.filter(run__instrument=instrument, status=Certificate.Status.VALID)
    certificate = valid.order_by("-calibrated_on", "-pk").first()
    earlier = instrument.earlier_calibrations.filter(is_void=False).first()
    due_on = instrument.due_on if instrument.is_in_use else None
    context = {
        "instrument": instrument,
        "due_on": due_on,
        "is_overdue": due_on and due_on < timezone.localdate(),
    }
    if certificate is None or (earlier and earlier.calibrated_on > certificate.calibrated_on):
        return context | {"earlier": earlier}
    line = line_of(certificate)
    verdict = verdict_in_words(line.verdict_words) or line.get_verdict_display()
    return context | {
        "certificate": certificate,
        "verdict": verdict,
        "tone": TONES.get(line.verdict, "plain"),
    }


@register.inclusion_tag("certificates/instrument_record.html")
def instrument_record(instrument: Instrument) -> dict[str, Any]:
    """Its runs and certificates, and its error over the years as it was found."""
    runs = LISTED_RUNS.filter(instrument=instrument).select_related("certificate")
    return {
        "instrument": instrument,
        "runs": runs.order_by("-calibrated_on", "-pk")[:_MOST_RUNS],
        "charts": [(heading, history_chart(history)) for heading, history in histories(instrument)],
    }


def histories(instrument: Instrument) -> list[tuple[Message, History]]:
    """Its results as found, like with like, each under the heading that it last had."""
    valid = Certificate.objects.filter(run__instrument=instrument, status=Certificate.Status.VALID)
    latest = valid.select_related("run__frozen").order_by("-calibrated_on", "-pk")[:_MOST_RUNS]
    found: dict[tuple[Any, ...], tuple[Message, History]] = {}
    for certificate in latest.iterator(1):
        for stage in frozen_stages(certificate):
            if stage.stage == "as_found":
                section = certificate.run.section(stage.section)
                _heading, history = found.setdefault(_kind_of(section), (section.heading, []))
                history.append((certificate.calibrated_on, stage))
    return list(found.values())


def _kind_of(section: Section) -> tuple[Any, ...]:
    """What two sections share if they measure the same thing. Their numbers say nothing of that."""
    procedure = section.budget_version.budget_id if section.budget_version else section.procedure
    return (
        procedure,
        fold(section.section_title),
        section.instrument_range_id,
        directions_of(section),
    )
