import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import labsite.common.fields
import labsite.equipment.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(blank=True, editable=False)),
                ("name", models.CharField(db_index=True, max_length=200, verbose_name="name")),
                ("address", models.TextField(blank=True, max_length=400, verbose_name="street address")),
                ("city", models.CharField(blank=True, max_length=100, verbose_name="city")),
                (
                    "country",
                    models.CharField(
                        blank=True,
                        help_text="Two letters, such as TR.",
                        max_length=2,
                        validators=[labsite.common.fields.validate_country],
                        verbose_name="country",
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="email")),
                ("phone", models.CharField(blank=True, max_length=50, verbose_name="phone")),
                ("notes", models.TextField(blank=True, max_length=4000, verbose_name="notes")),
            ],
            options={
                "verbose_name": "customer",
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Reference",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(blank=True, editable=False)),
                ("name", models.CharField(db_index=True, max_length=200, verbose_name="name")),
                ("maker", models.CharField(blank=True, max_length=100, verbose_name="maker")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="model")),
                (
                    "serial_number",
                    models.CharField(db_index=True, max_length=100, verbose_name="serial number"),
                ),
                ("notes", models.TextField(blank=True, max_length=4000, verbose_name="notes")),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Of what it measures or embodies, such as kN, g or Hz. Its certificates' figures are in this.",
                        max_length=40,
                        validators=[labsite.common.fields.validate_unit],
                        verbose_name="unit",
                    ),
                ),
                (
                    "in_service",
                    models.BooleanField(
                        default=True,
                        help_text="Untick to stop offering it for new runs.",
                        verbose_name="in service",
                    ),
                ),
            ],
            options={
                "verbose_name": "reference standard",
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="ScopeLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "quantity",
                    models.CharField(
                        help_text="As the procedure names it, such as force, mass or frequency.",
                        max_length=100,
                        verbose_name="quantity",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        max_length=40,
                        validators=[labsite.common.fields.validate_unit],
                        verbose_name="unit",
                    ),
                ),
                ("range_low", labsite.common.fields.NumberField(verbose_name="from")),
                ("range_high", labsite.common.fields.NumberField(verbose_name="to")),
                (
                    "absolute",
                    labsite.common.fields.NumberField(
                        default=0.0,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="CMC, absolute part",
                    ),
                ),
                (
                    "percent",
                    labsite.common.fields.NumberField(
                        default=0.0,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="CMC, relative part [%]",
                    ),
                ),
                (
                    "combine",
                    models.CharField(
                        choices=[("sum", "Their sum"), ("larger", "The larger of the two")],
                        default="sum",
                        max_length=10,
                        verbose_name="the CMC is",
                    ),
                ),
                (
                    "in_force",
                    models.BooleanField(
                        default=True, help_text="Untick when it leaves the scope.", verbose_name="in force"
                    ),
                ),
            ],
            options={
                "verbose_name": "line of the scope",
                "ordering": ["-in_force", "quantity", "range_low", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(blank=True, editable=False)),
                ("name", models.CharField(db_index=True, max_length=200, verbose_name="name")),
                ("maker", models.CharField(blank=True, max_length=100, verbose_name="maker")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="model")),
                (
                    "serial_number",
                    models.CharField(db_index=True, max_length=100, verbose_name="serial number"),
                ),
                ("notes", models.TextField(blank=True, max_length=4000, verbose_name="notes")),
                (
                    "asset_number",
                    models.CharField(blank=True, max_length=100, verbose_name="customer's asset number"),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        help_text="Such as kN, bar or m/s.",
                        max_length=40,
                        validators=[labsite.common.fields.validate_unit],
                        verbose_name="unit",
                    ),
                ),
                (
                    "capacity",
                    labsite.common.fields.NumberField(
                        blank=True,
                        help_text="The top of its range.",
                        null=True,
                        validators=[labsite.common.fields.validate_positive],
                        verbose_name="capacity",
                    ),
                ),
                (
                    "resolution",
                    labsite.common.fields.NumberField(
                        blank=True,
                        null=True,
                        validators=[labsite.common.fields.validate_positive],
                        verbose_name="resolution",
                    ),
                ),
                (
                    "interval_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Only if the customer agreed to one: certificates then print it.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(240),
                        ],
                        verbose_name="agreed interval in months",
                    ),
                ),
                (
                    "due_on",
                    models.DateField(
                        blank=True,
                        db_index=True,
                        help_text="With an agreed interval, each certificate sets this anew.",
                        null=True,
                        verbose_name="next calibration due",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instruments",
                        to="equipment.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "instrument",
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="ReferenceCertificate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=100, verbose_name="certificate number")),
                ("issuer", models.CharField(max_length=200, verbose_name="issued by")),
                ("calibrated_on", models.DateField(verbose_name="date of calibration")),
                ("valid_until", models.DateField(verbose_name="valid until")),
                (
                    "is_void",
                    models.BooleanField(
                        default=False,
                        help_text="Tick if it was entered by mistake or withdrawn. Runs then ignore it.",
                        verbose_name="void",
                    ),
                ),
                (
                    "range_low",
                    labsite.common.fields.NumberField(blank=True, null=True, verbose_name="calibrated from"),
                ),
                (
                    "range_high",
                    labsite.common.fields.NumberField(blank=True, null=True, verbose_name="calibrated to"),
                ),
                (
                    "expanded",
                    labsite.common.fields.NumberField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="U, absolute part",
                    ),
                ),
                (
                    "expanded_percent",
                    labsite.common.fields.NumberField(
                        blank=True,
                        help_text="Of the reading. For a force transducer, the largest on its certificate.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="U, relative part [%]",
                    ),
                ),
                (
                    "k",
                    labsite.common.fields.NumberField(
                        default=2.0,
                        validators=[labsite.common.fields.validate_positive],
                        verbose_name="coverage factor k",
                    ),
                ),
                (
                    "value",
                    labsite.common.fields.NumberField(
                        blank=True,
                        help_text="A weight's mass, say, or a transducer's mean signal. Its change between certificates is the drift.",
                        null=True,
                        verbose_name="certified value or mean signal",
                    ),
                ),
                (
                    "stated_drift",
                    labsite.common.fields.NumberField(
                        blank=True,
                        help_text="The change expected between calibrations. Used until two certificates give a value.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="stated drift, absolute",
                    ),
                ),
                (
                    "stated_drift_percent",
                    labsite.common.fields.NumberField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="stated drift, relative [%]",
                    ),
                ),
                (
                    "coefficients",
                    labsite.common.fields.ExactJSONField(
                        blank=True,
                        default=list,
                        help_text="The true value from the signal or reading X: a₀; a₁; a₂ … for a₀ + a₁X + a₂X² …",
                        validators=[labsite.equipment.models.validate_coefficients],
                        verbose_name="polynomial",
                    ),
                ),
                (
                    "iso376_class",
                    models.CharField(
                        blank=True,
                        choices=[("00", "00"), ("0.5", "0.5"), ("1", "1"), ("2", "2")],
                        max_length=3,
                        verbose_name="ISO 376 class",
                    ),
                ),
                (
                    "temperature",
                    labsite.common.fields.NumberField(
                        blank=True, null=True, verbose_name="temperature at calibration [°C]"
                    ),
                ),
                (
                    "temperature_coefficient",
                    labsite.common.fields.NumberField(
                        blank=True, null=True, verbose_name="temperature coefficient [%/K]"
                    ),
                ),
                (
                    "interpolation_measured",
                    labsite.common.fields.NumberField(
                        blank=True,
                        help_text="At the force where it differs most, relatively, from the polynomial.",
                        null=True,
                        verbose_name="measured signal",
                    ),
                ),
                (
                    "interpolation_fitted",
                    labsite.common.fields.NumberField(
                        blank=True, help_text="At the same force.", null=True, verbose_name="fitted signal"
                    ),
                ),
                (
                    "reference",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificates",
                        to="equipment.reference",
                        verbose_name="reference standard",
                    ),
                ),
                (
                    "scan",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.storedfile",
                        verbose_name="scan",
                    ),
                ),
            ],
            options={
                "verbose_name": "reference certificate",
                "ordering": ["-calibrated_on", "-pk"],
            },
        ),
    ]
