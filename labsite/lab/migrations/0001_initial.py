import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import labsite.common.fields
import labsite.lab.numbering


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="SealKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("pkcs12", models.BinaryField(verbose_name="key")),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="created"),
                ),
            ],
            options={
                "verbose_name": "seal key",
                "get_latest_by": "pk",
            },
        ),
        migrations.CreateModel(
            name="Lab",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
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
                (
                    "accreditation_body",
                    models.CharField(blank=True, max_length=200, verbose_name="accreditation body"),
                ),
                (
                    "accreditation_number",
                    models.CharField(blank=True, max_length=50, verbose_name="accreditation number"),
                ),
                (
                    "wording_en",
                    models.TextField(
                        blank=True,
                        help_text="Printed on each certificate's first page.",
                        max_length=1500,
                        verbose_name="wording in English",
                    ),
                ),
                (
                    "wording_tr",
                    models.TextField(blank=True, max_length=1500, verbose_name="wording in Turkish"),
                ),
                (
                    "numbering",
                    models.CharField(
                        default="{YYYY}-{NNNN}",
                        help_text="{NNNN} is the counter. With {YYYY} or {YY} it starts again each year, and with {MM} each month.",
                        max_length=40,
                        validators=[labsite.lab.numbering.validate_pattern],
                        verbose_name="numbering pattern",
                    ),
                ),
                (
                    "certificate_language",
                    models.CharField(
                        choices=[("en", "English"), ("tr", "Turkish"), ("both", "Turkish and English")],
                        default="en",
                        max_length=4,
                        verbose_name="usual language of certificates",
                    ),
                ),
                (
                    "public_url",
                    models.URLField(
                        blank=True,
                        help_text="QR codes lead there. Leave empty to use the address at which a certificate is approved.",
                        verbose_name="public address of this site",
                    ),
                ),
                (
                    "allows_self_approval",
                    models.BooleanField(
                        default=False,
                        help_text="The audit trail and the certificate record each such approval.",
                        verbose_name="one-person lab: people may approve their own runs",
                    ),
                ),
                (
                    "minimum_r",
                    labsite.common.fields.NumberField(
                        default=0.99995,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="lowest acceptable r of a cup anemometer's fit",
                    ),
                ),
                ("is_example", models.BooleanField(default=False, verbose_name="example lab")),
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
            ],
            options={
                "verbose_name": "lab",
            },
        ),
    ]
