"""A stored due date follows from the latest valid certificate and the interval, unless it was typed since."""

from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import migrations
from django.utils import timezone
from django.utils.translation import gettext_noop

from labsite.audit import migrating


def last_typed(entries: list[Any], days: set[date]) -> int:
    """The place in the trail of the last due date that is not an interval after one of these days."""
    typed = 0
    for entry in entries:
        due_on, months = entry.after["due_on"], entry.after["interval_months"]
        worked_out = {(day + relativedelta(months=months)).isoformat() for day in days} if months else set()
        if entry.before.get("due_on") != due_on:
            typed = 0 if due_on in worked_out else entry.sequence
    return typed


def right_due_date(apps: Any, instrument: Any) -> date | None:
    """None where a typed one stands."""
    certificates = list(
        apps.get_model("certificates", "Certificate")
        .objects.filter(run__instrument=instrument)
        .order_by("pk")
    )
    entries = list(migrating.snapshots(apps, instrument))
    valid = [each.calibrated_on for each in certificates if each.status == "valid"]
    if valid:
        due_on: date = max(valid) + relativedelta(months=instrument.interval_months)
        # The first of that day, since a replacement that keeps the day leaves a typed date alone.
        decisive = next(each for each in certificates if each.calibrated_on == max(valid))
    else:
        decisive = certificates[-1]
        due_on = timezone.localdate(decisive.withdrawn_at)
    events = [each for each in entries if each.before.get("interval_months") != each.after["interval_months"]]
    events += migrating.snapshots(apps, decisive).filter(action__in=["issued", "withdrawn"])
    since = max((each.sequence for each in events), default=0)
    stands = last_typed(entries, {each.calibrated_on for each in certificates}) >= since
    return None if stands else due_on


def correct_due_dates(apps: Any, schema_editor: Any) -> None:
    instruments = apps.get_model("equipment", "Instrument").objects.filter(
        interval_months__isnull=False, runs__certificate__isnull=False
    )
    for instrument in instruments.distinct().order_by("pk"):
        due_on = right_due_date(apps, instrument)
        if due_on and due_on != instrument.due_on:
            reason = gettext_noop(
                "Upgrade: the due date follows from the latest valid certificate and the agreed interval."
            )
            migrating.change(apps, instrument, {"due_on": due_on.isoformat()}, reason)


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0002_given_passwords"),
        ("certificates", "0003_queued_issues"),
        ("equipment", "0005_scope_procedures_and_days"),
    ]

    operations = [migrations.RunPython(correct_due_dates, migrations.RunPython.noop)]
