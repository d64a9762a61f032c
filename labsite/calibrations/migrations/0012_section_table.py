"""The table of further sections becomes that of all sections. The next two migrations fill it and finish it.

They are three because PostgreSQL alters no table in the migration that changed its rows.
"""

from django.db import migrations, models


class Migration(migrations.Migration):
    # The migration of certificates reads the table under its old name.
    dependencies = [("calibrations", "0011_leased_points"), ("certificates", "0005_register_of_sections")]

    operations = [
        migrations.RenameModel("FurtherSection", "Section"),
        migrations.RemoveConstraint("runreference", "one_reference_a_role"),
        migrations.RenameField("runreference", "section", "section_number"),
        migrations.RenameField("readingbatch", "section", "section_number"),
        migrations.AddField(
            "runreference",
            "section",
            models.ForeignKey("calibrations.section", models.PROTECT, null=True, related_name="references"),
        ),
        migrations.AddField(
            "readingbatch",
            "section",
            models.ForeignKey("calibrations.section", models.PROTECT, null=True, related_name="batches"),
        ),
    ]
