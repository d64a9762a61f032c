import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import labsite.calibrations.models.runs
import labsite.common.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
        ("equipment", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Budget",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(blank=True, editable=False)),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                ("library_key", models.CharField(blank=True, max_length=60, verbose_name="library entry")),
                ("is_archived", models.BooleanField(default=False, verbose_name="archived")),
            ],
            options={
                "verbose_name": "budget",
                "ordering": ["title", "pk"],
            },
        ),
        migrations.CreateModel(
            name="ColumnAssignment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("procedure", models.CharField(max_length=40, unique=True)),
                ("columns", labsite.common.fields.ExactJSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="BudgetVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField(verbose_name="version")),
                ("document", labsite.common.fields.ExactJSONField(verbose_name="document")),
                ("is_procedure", models.BooleanField(default=False, verbose_name="calibration procedure")),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="created"),
                ),
                ("approved_at", models.DateTimeField(blank=True, null=True, verbose_name="approved")),
                (
                    "approved_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="approved by",
                    ),
                ),
                (
                    "budget",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="calibrations.budget",
                        verbose_name="budget",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="created by",
                    ),
                ),
            ],
            options={
                "verbose_name": "budget version",
                "ordering": ["budget_id", "-number"],
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("document", labsite.common.fields.ExactJSONField(verbose_name="document")),
                ("digest", models.CharField(db_index=True, max_length=64, verbose_name="SHA-256")),
                ("point_count", models.PositiveIntegerField(verbose_name="points")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "parts",
                    labsite.common.fields.ExactJSONField(blank=True, default=list, verbose_name="result"),
                ),
                ("cause", labsite.common.fields.ExactJSONField(blank=True, default=dict)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="started"),
                ),
                ("finished_at", models.DateTimeField(blank=True, null=True, verbose_name="finished")),
                (
                    "created_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="started by",
                    ),
                ),
            ],
            options={
                "verbose_name": "simulation",
            },
        ),
        migrations.CreateModel(
            name="JobPoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("index", models.PositiveIntegerField()),
                ("published_at", models.DateTimeField(null=True)),
                ("lease", models.UUIDField(null=True)),
                ("heard_at", models.DateTimeField(null=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("progress", models.FloatField(default=0)),
                ("part", labsite.common.fields.ExactJSONField(default=dict)),
                ("part_digest", models.CharField(blank=True, max_length=64)),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="points",
                        to="calibrations.job",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "procedure",
                    models.CharField(
                        choices=[
                            ("iso7500", "Testing machine, ISO 7500-1"),
                            ("frequency", "Frequency standard"),
                            ("budget", "From a budget"),
                        ],
                        max_length=20,
                        verbose_name="procedure",
                    ),
                ),
                (
                    "settings",
                    labsite.common.fields.ExactJSONField(blank=True, default=dict, verbose_name="settings"),
                ),
                (
                    "seed",
                    models.PositiveIntegerField(
                        default=labsite.calibrations.models.runs.new_seed, verbose_name="seed"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("returned", "Returned"),
                            ("submitted", "Waiting for review"),
                            ("approved", "Approved"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="draft",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=1)),
                (
                    "received_on",
                    models.DateField(default=django.utils.timezone.localdate, verbose_name="date of receipt"),
                ),
                (
                    "calibrated_on",
                    models.DateField(
                        db_index=True,
                        default=django.utils.timezone.localdate,
                        verbose_name="date of calibration",
                    ),
                ),
                ("place", models.CharField(max_length=800, verbose_name="place of calibration")),
                (
                    "temperature_start",
                    labsite.common.fields.NumberField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(-273.15)],
                        verbose_name="temperature at the start [°C]",
                    ),
                ),
                (
                    "temperature_end",
                    labsite.common.fields.NumberField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(-273.15)],
                        verbose_name="temperature at the end [°C]",
                    ),
                ),
                (
                    "humidity",
                    labsite.common.fields.NumberField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="relative humidity [%]",
                    ),
                ),
                (
                    "pressure",
                    labsite.common.fields.NumberField(
                        blank=True,
                        null=True,
                        validators=[labsite.common.fields.validate_positive],
                        verbose_name="air pressure [hPa]",
                    ),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("en", "English"), ("tr", "Turkish"), ("both", "Turkish and English")],
                        max_length=4,
                        verbose_name="language of the certificate",
                    ),
                ),
                (
                    "deviations",
                    models.TextField(
                        blank=True,
                        help_text="Printed on the certificate.",
                        max_length=2000,
                        verbose_name="deviations from the method",
                    ),
                ),
                (
                    "remarks",
                    models.TextField(
                        blank=True,
                        help_text="Printed on the certificate.",
                        max_length=2000,
                        verbose_name="remarks",
                    ),
                ),
                (
                    "review_comment",
                    models.TextField(blank=True, max_length=2000, verbose_name="reviewer's comment"),
                ),
                (
                    "replacement_reason",
                    models.TextField(blank=True, max_length=1000, verbose_name="reason for the replacement"),
                ),
                (
                    "budget_version",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="calibrations.budgetversion",
                        verbose_name="budget version",
                    ),
                ),
                (
                    "frozen",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.storedfile",
                        verbose_name="frozen calculation",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="equipment.instrument",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "measured_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="measured by",
                    ),
                ),
                (
                    "supersedes",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successors",
                        to="calibrations.run",
                        verbose_name="replaces run",
                    ),
                ),
            ],
            options={
                "verbose_name": "run",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="ReadingBatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "stage",
                    models.CharField(
                        choices=[("as_found", "As found"), ("as_left", "As left")],
                        max_length=10,
                        verbose_name="stage",
                    ),
                ),
                (
                    "replaces_all",
                    models.BooleanField(default=False, verbose_name="replaces earlier readings"),
                ),
                ("first_row", models.PositiveIntegerField(default=1, verbose_name="first row")),
                ("total_rows", models.PositiveIntegerField(verbose_name="rows in all")),
                ("columns", labsite.common.fields.ExactJSONField(blank=True, verbose_name="columns")),
                (
                    "rows",
                    labsite.common.fields.ExactJSONField(blank=True, verbose_name="SHA-256 of the readings"),
                ),
                (
                    "entered_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="entered"),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.storedfile",
                        verbose_name="original file",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="batches",
                        to="calibrations.run",
                        verbose_name="run",
                    ),
                ),
            ],
            options={
                "verbose_name": "readings",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="RunReference",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("role", models.CharField(max_length=200, verbose_name="role")),
                (
                    "reference",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
                        to="equipment.reference",
                        verbose_name="reference standard",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="references",
                        to="calibrations.run",
                        verbose_name="run",
                    ),
                ),
            ],
            options={
                "verbose_name": "reference standard",
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="budgetversion",
            constraint=models.UniqueConstraint(fields=("budget", "number"), name="one_version_a_number"),
        ),
        migrations.AddConstraint(
            model_name="jobpoint",
            constraint=models.UniqueConstraint(fields=("job", "index"), name="one_row_for_each_job_point"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["state", "-id"], name="calibration_state_e4831a_idx"),
        ),
        migrations.AddIndex(
            model_name="readingbatch",
            index=models.Index(fields=["run", "stage", "-id"], name="calibration_run_id_75c093_idx"),
        ),
        migrations.AddConstraint(
            model_name="runreference",
            constraint=models.UniqueConstraint(fields=("run", "role"), name="one_reference_a_role"),
        ),
    ]
