"""A stored line of the scope names the procedures whose quantity is exactly its own, and gets a first day."""

from typing import Any

from django.db import migrations
from django.utils import timezone
from django.utils.translation import gettext_noop

from labsite.audit import migrating

# The quantities of the built-in procedures, and the Turkish names that matched them, in release 1.1.0.
BUILT_IN = {
    "iso7500": "force",
    "iso376": "force: transducers",
    "iso9513": "length: extensometers",
    "balance": "mass: balances",
    "pressure": "pressure",
    "frequency": "frequency",
}
ENGLISH = {
    "kuvvet": "force",
    "frekans": "frequency",
    "kütle": "mass",
    "basinç": "pressure",
    "uzunluk": "length",
    "direnç": "resistance",
    "sicaklik": "temperature",
    "hava hizi": "air speed",
    "dc gerilim": "dc voltage",
    "dc akim": "dc current",
    "kumpaslar": "calipers",
    "termometreler": "thermometers",
    "teraziler": "balances",
    "ekstansometreler": "extensometers",
    "dönüştürücüler": "transducers",
    "ölçerler": "meters",
}
CLAIMS = (
    "quantity",
    "unit",
    "direction",
    "range_low",
    "range_high",
    "absolute",
    "percent",
    "combine",
    "in_force",
)


def parts(quantity: str) -> tuple[str, ...]:
    """The quantity and its kind of instrument, in English and in lower case."""
    plain = quantity.replace("İ", "i").casefold().replace("ı", "i")
    names = [" ".join(name.split()) for name in plain.split(":")]
    return tuple(ENGLISH.get(name, name) for name in names)


def quantities_by_procedure(apps: Any) -> dict[str, set[tuple[str, ...]]]:
    """A lab's own procedure may have had another quantity in each version."""
    found = {key: {parts(quantity)} for key, quantity in BUILT_IN.items()}
    versions = apps.get_model("calibrations", "BudgetVersion").objects.filter(is_procedure=True)
    for version in versions.order_by("budget_id").iterator():
        quantity = version.document["calibration"].get("quantity", "")
        found.setdefault(str(version.budget_id), set()).add(parts(quantity))
    return found


def first_day(apps: Any, line: Any) -> str | None:
    """The day on which it got its present figures. One that the lab had before its first certificate has none."""
    entries = migrating.snapshots(apps, line)
    changes = [
        each for each in entries if any(each.before.get(name) != each.after.get(name) for name in CLAIMS)
    ]
    issues = apps.get_model("audit", "Entry").objects.filter(action="issued")
    if changes and line.in_force and issues.filter(sequence__lt=changes[-1].sequence).exists():
        return timezone.localdate(changes[-1].at).isoformat()
    return None


def name_procedures(apps: Any, schema_editor: Any) -> None:
    lines = list(apps.get_model("equipment", "ScopeLine").objects.order_by("pk"))
    in_force = {parts(line.quantity) for line in lines if line.in_force}
    procedures = quantities_by_procedure(apps)
    for line in lines:
        own, named, undecided = parts(line.quantity), [], []
        for identity, quantities in procedures.items():
            # A kind of instrument without lines of its own took those of its plain quantity.
            fell_back = any(each[:1] == own and each not in in_force for each in quantities)
            if quantities == {own}:
                named.append(identity)
            elif own in quantities or fell_back:
                undecided.append(identity)
        values = {
            "procedures": named,
            "undecided": undecided,
            "valid_from": first_day(apps, line),
            "valid_until": None,
        }
        migrating.change(
            apps,
            line,
            values,
            gettext_noop("Upgrade: a line of the scope names its procedures and its days."),
        )


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0002_given_passwords"),
        ("calibrations", "0007_authorisations"),
        ("equipment", "0005_scope_procedures_and_days"),
    ]

    operations = [migrations.RunPython(name_procedures, migrations.RunPython.noop)]
