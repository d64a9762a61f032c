"""What now lies in a section leaves its run, its references and its batches."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("calibrations", "0013_first_sections")]

    operations = [
        migrations.RemoveField("run", "section_title"),
        migrations.RemoveField("run", "instrument_range"),
        migrations.RemoveField("run", "procedure"),
        migrations.RemoveField("run", "budget_version"),
        migrations.RemoveField("run", "settings"),
        migrations.AlterField(
            "section",
            "run",
            models.ForeignKey(
                "calibrations.run", models.PROTECT, related_name="all_sections", verbose_name="run"
            ),
        ),
        migrations.AlterField(
            "section",
            "budget_version",
            models.ForeignKey(
                "calibrations.budgetversion",
                models.PROTECT,
                null=True,
                blank=True,
                related_name="sections",
                verbose_name="budget version",
            ),
        ),
        migrations.RemoveField("runreference", "run"),
        migrations.RemoveField("runreference", "section_number"),
        migrations.AlterField(
            "runreference",
            "section",
            models.ForeignKey(
                "calibrations.section", models.PROTECT, related_name="references", verbose_name="section"
            ),
        ),
        migrations.AddConstraint(
            "runreference", models.UniqueConstraint(fields=("section", "role"), name="one_reference_a_role")
        ),
        migrations.RemoveIndex("readingbatch", "calibration_run_id_75c093_idx"),
        migrations.RemoveField("readingbatch", "run"),
        migrations.RemoveField("readingbatch", "section_number"),
        migrations.AlterField(
            "readingbatch",
            "section",
            models.ForeignKey(
                "calibrations.section", models.PROTECT, related_name="batches", verbose_name="section"
            ),
        ),
        migrations.AddIndex(
            "readingbatch", models.Index(fields=["section", "stage", "-id"], name="batches_of_a_stage")
        ),
        migrations.AlterField(
            "budgetversion",
            "default_statement",
            models.CharField(
                default="checked", max_length=12, verbose_name="rule for the stated uncertainty"
            ),
        ),
    ]
