import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import certificates.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
        ("calibrations", "0001_initial"),
        ("equipment", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Certificate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("search_text", models.TextField(blank=True, editable=False)),
                ("number", models.CharField(max_length=100, unique=True, verbose_name="number")),
                ("series", models.CharField(max_length=100, verbose_name="series of numbers")),
                ("sequence", models.PositiveIntegerField(verbose_name="place in the series")),
                (
                    "status",
                    models.CharField(
                        choices=[("valid", "Valid"), ("replaced", "Replaced"), ("withdrawn", "Withdrawn")],
                        default="valid",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("issued_at", models.DateTimeField(db_index=True, verbose_name="issued")),
                (
                    "language",
                    models.CharField(
                        choices=[("en", "English"), ("tr", "Turkish"), ("both", "Turkish and English")],
                        max_length=4,
                        verbose_name="language",
                    ),
                ),
                (
                    "public_key",
                    models.CharField(
                        default=certificates.models.new_public_key,
                        max_length=40,
                        unique=True,
                        verbose_name="public address",
                    ),
                ),
                ("customer_name", models.CharField(max_length=200, verbose_name="customer's name")),
                ("instrument_name", models.CharField(max_length=200, verbose_name="instrument")),
                ("serial_number", models.CharField(max_length=100, verbose_name="serial number")),
                ("calibrated_on", models.DateField(verbose_name="date of calibration")),
                ("withdrawn_at", models.DateTimeField(blank=True, null=True, verbose_name="withdrawn")),
                (
                    "withdrawal_reason",
                    models.TextField(blank=True, max_length=1000, verbose_name="reason for the withdrawal"),
                ),
                (
                    "accreditation_mark",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.storedfile",
                        verbose_name="accreditation mark",
                    ),
                ),
                (
                    "approved_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="approved by",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificates",
                        to="equipment.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "dcc",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.storedfile",
                        verbose_name="XML",
                    ),
                ),
                (
                    "logo",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.storedfile",
                        verbose_name="logo",
                    ),
                ),
                (
                    "particulars",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.storedfile",
                        verbose_name="frozen particulars",
                    ),
                ),
                (
                    "pdf",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.storedfile",
                        verbose_name="PDF",
                    ),
                ),
                (
                    "replaced_by",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replaces",
                        to="certificates.certificate",
                        verbose_name="replaced by",
                    ),
                ),
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="certificate",
                        to="calibrations.run",
                        verbose_name="run",
                    ),
                ),
            ],
            options={
                "verbose_name": "certificate",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Adoption",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reference_certificate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adoption",
                        to="equipment.referencecertificate",
                        verbose_name="reference certificate",
                    ),
                ),
                (
                    "certificate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adoptions",
                        to="certificates.certificate",
                        verbose_name="certificate",
                    ),
                ),
            ],
            options={
                "verbose_name": "use as a reference's certificate",
            },
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("role", models.CharField(max_length=200, verbose_name="role")),
                (
                    "certificate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="links",
                        to="certificates.certificate",
                        verbose_name="certificate",
                    ),
                ),
                (
                    "reference",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="equipment.reference",
                        verbose_name="reference standard",
                    ),
                ),
                (
                    "reference_certificate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="equipment.referencecertificate",
                        verbose_name="reference certificate",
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
                "verbose_name": "reference standard",
                "ordering": ["pk"],
            },
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(fields=["status", "-id"], name="certificate_status_7a1d33_idx"),
        ),
        migrations.AddConstraint(
            model_name="certificate",
            constraint=models.UniqueConstraint(fields=("series", "sequence"), name="one_place_in_a_series"),
        ),
    ]
