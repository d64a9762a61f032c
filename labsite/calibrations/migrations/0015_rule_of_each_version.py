"""A budget version of release 1.0.0 gets the rule for the stated uncertainty that it was approved with."""

from typing import Any

from django.db import migrations
from django.utils.translation import gettext_noop

from labsite.audit import migrating

REASON = gettext_noop("Upgrade: a version names the rule by which its certificates state an uncertainty.")


def name_rules(apps: Any, schema_editor: Any) -> None:
    versions = apps.get_model("calibrations", "BudgetVersion").objects
    for version in list(versions.filter(default_statement="").only("is_procedure").order_by("pk")):
        values = {"default_statement": "interval" if version.is_procedure else "checked"}
        last = migrating.snapshots(apps, version).last()
        if last and last.after.get("default_statement"):
            # The row was emptied outside Labsite. A new entry would hide that from `verify`.
            versions.filter(pk=version.pk).update(default_statement="interval")
        else:
            migrating.change(apps, version, values, REASON)


class Migration(migrations.Migration):
    dependencies = [("calibrations", "0014_sections_alone")]

    operations = [migrations.RunPython(name_rules)]
