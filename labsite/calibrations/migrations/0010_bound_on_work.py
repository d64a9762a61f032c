"""Runs come under the bound on work, except for those that are already stored."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("calibrations", "0009_clearances")]

    operations = [
        migrations.AddField(model_name="run", name="is_unbounded", field=models.BooleanField(default=True)),
        migrations.AlterField(
            model_name="run", name="is_unbounded", field=models.BooleanField(default=False)
        ),
    ]
