from django.db import migrations, models

import labsite.common.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Head",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sequence", models.BigIntegerField(default=0)),
                (
                    "hash",
                    models.CharField(
                        default="0000000000000000000000000000000000000000000000000000000000000000",
                        max_length=64,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StoredFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="name")),
                ("media_type", models.CharField(max_length=100, verbose_name="media type")),
                ("size", models.BigIntegerField(verbose_name="size")),
                ("sha256", models.CharField(max_length=64, verbose_name="SHA-256")),
                ("content", models.BinaryField()),
            ],
            options={
                "verbose_name": "file",
            },
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("search_text", models.TextField(blank=True, editable=False)),
                ("sequence", models.BigIntegerField(primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
                ("actor_id", models.BigIntegerField(null=True)),
                ("actor_name", models.TextField(blank=True)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("created", "Created"),
                            ("changed", "Changed"),
                            ("entered", "Readings entered"),
                            ("corrected", "Readings corrected"),
                            ("copied", "Copied for a replacement"),
                            ("submitted", "Submitted for review"),
                            ("recalled", "Taken back from review"),
                            ("returned", "Returned"),
                            ("cancelled", "Cancelled"),
                            ("approved", "Approved"),
                            ("self_approved", "Approved by the person who measured"),
                            ("issued", "Issued"),
                            ("replaced", "Replaced"),
                            ("withdrawn", "Withdrawn"),
                            ("revoked", "Revoked"),
                            ("password_set", "Password set"),
                            ("unlocked", "Sign-in unlocked"),
                        ],
                        max_length=20,
                    ),
                ),
                ("record_type", models.CharField(max_length=60)),
                ("record_id", models.BigIntegerField()),
                ("subject_type", models.CharField(max_length=60)),
                ("subject_id", models.BigIntegerField()),
                ("label", models.TextField()),
                ("is_snapshot", models.BooleanField()),
                ("before", labsite.common.fields.ExactJSONField(default=dict)),
                ("after", labsite.common.fields.ExactJSONField(default=dict)),
                ("reason", models.TextField(blank=True)),
                ("previous_hash", models.CharField(max_length=64)),
                ("hash", models.CharField(max_length=64, unique=True)),
            ],
            options={
                "ordering": ["-sequence"],
                "indexes": [
                    models.Index(
                        fields=["subject_type", "subject_id"], name="audit_entry_subject_3be540_idx"
                    ),
                    models.Index(fields=["record_type", "record_id"], name="audit_entry_record__f9f384_idx"),
                ],
            },
        ),
    ]
