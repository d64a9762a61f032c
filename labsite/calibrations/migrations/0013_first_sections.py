"""Each run's own procedure and settings become its section 1, and references and batches get their section.

Rows are made from rows, and entries of the trail from entries, so `verify` finds afterwards what it found before.
A reference or a batch needs no entry: its snapshots go on naming its run and its section's number.
"""

from typing import Any

from django.core.management.color import no_style
from django.db import migrations
from django.db.models import Exists, Max, OuterRef, Subquery

from labsite.audit import migrating

SECTION, FURTHER_SECTION = "calibrations.section", "calibrations.furthersection"

COPY_FROM_RUNS = """
    INSERT INTO calibrations_section
        (id, run_id, number, is_removed, section_title, instrument_range_id, procedure, budget_version_id, settings)
    SELECT id + %s, id, 1, %s, section_title, instrument_range_id, procedure, budget_version_id, settings
    FROM calibrations_run
    WHERE id NOT IN (SELECT run_id FROM calibrations_section WHERE number = 1)
"""


def last_section_key(apps: Any) -> int:
    """The highest key that a further section has, or had before it was deleted outside Labsite."""
    stored = apps.get_model("calibrations", "Section").objects.aggregate(last=Max("pk", default=0))
    entries = apps.get_model("audit", "Entry").objects.filter(record_type=FURTHER_SECTION)
    recorded = entries.aggregate(last=Max("record_id", default=0))
    return int(max(stored["last"], recorded["last"]))


def make_first_sections(apps: Any, schema_editor: Any) -> None:
    """The key of a first section is its run's plus an offset, for its row and its entry alike."""
    offset, connection = last_section_key(apps), schema_editor.connection
    with connection.cursor() as cursor:
        cursor.execute(COPY_FROM_RUNS, [offset, False])
        for reset in connection.ops.sequence_reset_sql(
            no_style(), [apps.get_model("calibrations", "Section")]
        ):
            cursor.execute(reset)

    def as_first_section(last: Any) -> dict[str, Any]:
        values = {
            "run": last.record_id,
            "number": 1,
            "is_removed": False,
            # Release 1.0.0 had no titles and no ranges.
            "section_title": last.after.get("section_title", ""),
            "instrument_range": last.after.get("instrument_range"),
            "procedure": last.after.get("procedure"),
            "budget_version": last.after.get("budget_version"),
            "settings": last.after.get("settings"),
        }
        label = f"{last.label}, section 1"
        return {"record_type": SECTION, "record_id": last.record_id + offset, "label": label, "after": values}

    migrating.carry_over(apps, "calibrations.run", as_first_section)
    migrating.carry_over(apps, FURTHER_SECTION, lambda last: {"record_type": SECTION})


def point_to_sections(apps: Any, schema_editor: Any) -> None:
    sections = apps.get_model("calibrations", "Section").objects
    own = sections.filter(run=OuterRef("run"), number=OuterRef("section_number")).order_by()
    for name in ("RunReference", "ReadingBatch"):
        parts = apps.get_model("calibrations", name).objects.order_by()
        # Only a change outside Labsite leaves a number with no section. The lab must still open, so that
        # `verify` can report it.
        strays = parts.filter(~Exists(own)).values_list("run", "section_number", "run__procedure").distinct()
        for run, number, procedure in list(strays):
            sections.create(run_id=run, number=number, procedure=procedure, is_removed=True)
        parts.update(section=Subquery(own.values("pk")))


class Migration(migrations.Migration):
    dependencies = [("audit", "0003_carried_over"), ("calibrations", "0012_section_table")]

    operations = [migrations.RunPython(make_first_sections), migrations.RunPython(point_to_sections)]
