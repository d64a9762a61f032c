from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0002_given_passwords"),
    ]

    operations = [
        migrations.AlterField(
            model_name="entry",
            name="action",
            field=models.CharField(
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
                    ("password_given", "Password set by someone else"),
                    ("unlocked", "Sign-in unlocked"),
                    ("carried_over", "Carried over by an upgrade"),
                ],
                max_length=20,
            ),
        ),
    ]
