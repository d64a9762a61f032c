"""A mail knows who has got it, so that it never goes to them again."""

from typing import Any

from django.db import migrations
from django.utils.translation import gettext_noop

import labsite.common.fields
from labsite.audit import migrating


def note_deliveries(apps: Any, schema_editor: Any) -> None:
    """Release 1.1.0 named the refused recipients in a failure only if the others had got the mail, or none had."""
    certificates = apps.get_model("certificates", "Certificate").objects
    for mail in apps.get_model("mail", "Mail").objects.filter(state="failed").order_by("pk"):
        recipients = mail.recipients.replace(",", " ").replace(";", " ").split()
        reached = [address for address in recipients if f" {address}: " not in f" {mail.failure}"]
        if 0 < len(reached) < len(recipients):
            pairs = certificates.filter(number__in=mail.attached).values_list("pdf__name", "dcc__name")
            names = sorted(name for pair in pairs for name in pair)
            delivered = {address.lower(): names for address in reached}
            migrating.change(
                apps, mail, {"delivered": delivered}, gettext_noop("Upgrade: a mail knows who has got it.")
            )


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0002_given_passwords"),
        ("certificates", "0001_initial"),
        ("mail", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="mail",
            name="delivered",
            field=labsite.common.fields.ExactJSONField(blank=True, default=dict, verbose_name="delivered"),
        ),
        migrations.AddField(
            model_name="mail",
            name="refused",
            field=labsite.common.fields.ExactJSONField(blank=True, default=dict, verbose_name="refused"),
        ),
        migrations.RunPython(note_deliveries, migrations.RunPython.noop),
    ]
