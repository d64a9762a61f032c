"""The register's lines of certificates with several sections are made anew, since one may lack a verdict."""

from typing import Any

from django.db import migrations


def forget_lines(apps: Any, schema_editor: Any) -> None:
    lines = apps.get_model("certificates", "RegisterLine").objects
    several = apps.get_model("calibrations", "FurtherSection").objects.values("run")
    lines.filter(certificate__run__in=several).delete()


class Migration(migrations.Migration):
    dependencies = [("calibrations", "0007_authorisations"), ("certificates", "0004_due_dates")]

    operations = [migrations.RunPython(forget_lines, migrations.RunPython.noop)]
