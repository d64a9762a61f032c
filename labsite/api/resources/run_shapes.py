"""The forms in which runs are sent and shown."""

from typing import Any

from django.db.models import prefetch_related_objects
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from labsite.api.resources.jobs import JobSerializer
from labsite.api.resources.procedures import ColumnSerializer, TableSerializer
from labsite.api.results import WordsField
from labsite.api.serializers import Body, RecordBody, component, object_field
from labsite.calibrations.models import BudgetVersion, Run, Section, Specification, Stage
from labsite.calibrations.models.runs import procedure_choices
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.equipment.models import Reference
from labsite.runs.places import Place
from labsite.runs.procedures import reference_links
from labsite.runs.services import DETAILS
from uncertainty.procedures.keys import DEFAULT_OF_A_RUN

_REVISION = "Goes up with each change, readings included."
_NAMING = ("section_title", "instrument_range")
_REFERENCES = "The id of the reference standard in each role."


def equipment_ids() -> serializers.ListField:
    """Return the field for a run's other equipment."""
    return serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**31 - 1),
        required=False,
        max_length=100,
        help_text="The ids of the references that it used but that are no input, such as a bath.",
    )


def specification_id() -> serializers.PrimaryKeyRelatedField:
    """Return the field for the specification that a new run starts from."""
    return serializers.PrimaryKeyRelatedField(
        queryset=Specification.objects.all(),
        required=False,
        allow_null=True,
        help_text="By default the instrument's, unless you name a procedure. It gives all sections and their "
        "settings. `references` then also takes a section's number before a role, as in `2.x_s`.",
    )


def _reference_ids(section: Section) -> dict[str, int]:
    return {role: link.reference_id for role, link in reference_links(section).items()}


class ListedSectionSerializer(serializers.ModelSerializer):
    references = serializers.SerializerMethodField(help_text=_REFERENCES)
    settings = object_field(component("RunSettings"))
    number = serializers.IntegerField(help_text="Name it as `section`. It never changes.")
    heading = WordsField(help_text="What the certificate calls it.")

    class Meta:
        model = Section
        fields = read_only_fields = [
            "number",
            "heading",
            *_NAMING,
            "procedure",
            "budget_version",
            "references",
            "settings",
            "unit",
        ]

    def get_references(self, section: Section) -> dict[str, int]:
        return _reference_ids(section)


class SectionSerializer(ListedSectionSerializer):
    tables = serializers.SerializerMethodField()
    revision = serializers.IntegerField(source="run.revision", help_text="The run's.")

    class Meta:
        model = Section
        fields = read_only_fields = [*ListedSectionSerializer.Meta.fields, "tables", "revision"]

    @extend_schema_field(TableSerializer(many=True))
    def get_tables(self, section: Section) -> Any:
        return TableSerializer(Place.tables_of(section), many=True).data


class RunSerializer(serializers.ModelSerializer):
    procedure = serializers.ChoiceField(procedure_choices(), source="first_section.procedure", read_only=True)
    budget_version = serializers.IntegerField(
        source="first_section.budget_version_id", allow_null=True, read_only=True
    )
    title = serializers.CharField(source="first_section.procedure_title", help_text="Of its procedure.")
    references = serializers.SerializerMethodField(help_text=_REFERENCES)
    settings = object_field(component("RunSettings"), source="first_section.settings")
    section_title = serializers.CharField(source="first_section.section_title", read_only=True)
    instrument_range = serializers.IntegerField(
        source="first_section.instrument_range_id", allow_null=True, read_only=True
    )
    sections = ListedSectionSerializer(
        many=True, help_text="The first is the one that the run's own keys describe."
    )
    specification = serializers.IntegerField(source="specification_version.specification_id", allow_null=True)
    specification_version = serializers.IntegerField(
        source="specification_version.number",
        allow_null=True,
        help_text="The number of the version that it took.",
    )
    decision_rule = serializers.CharField(help_text="That of its order's item, or empty.")
    check_answers = object_field(
        {"type": "object", "description": "By stage, and then by each check's words."}
    )
    measured_by = serializers.CharField()
    other_equipment = equipment_ids()
    certificate = serializers.IntegerField(
        source="certificate.pk", allow_null=True, help_text="Once it is approved."
    )

    class Meta:
        model = Run
        fields = read_only_fields = [
            *("id", "state", "revision", "instrument", "procedure", "budget_version", "title", "references"),
            *("settings", "measured_by", *DETAILS, "review_comment", "supersedes", "certificate"),
            *(*_NAMING, "repeats", "is_check", "sections"),
            *("specification", "specification_version", "check_answers", "decision_rule", "guard_band"),
        ]
        extra_kwargs = {"revision": {"help_text": _REVISION}}

    def to_representation(self, run: Run) -> dict[str, Any]:
        """Show the run, fetching its sections once for all the keys that read them."""
        prefetch_related_objects([run], "all_sections")
        return super().to_representation(run)

    def get_references(self, run: Run) -> dict[str, int]:
        return _reference_ids(run.first_section)


class _RunBody(RecordBody):
    reference = serializers.PrimaryKeyRelatedField(
        queryset=Reference.objects.all(), required=False, help_text="Where the procedure has only one role."
    )
    references = serializers.DictField(
        child=serializers.PrimaryKeyRelatedField(queryset=Reference.objects.all()),
        required=False,
        help_text="The id of a reference standard for each role that `procedures` lists.",
    )
    section_title = serializers.CharField(max_length=100, required=False, allow_blank=True)
    instrument_range = serializers.PrimaryKeyRelatedField(
        queryset=InstrumentRange.objects.all(), required=False, allow_null=True
    )


class NewSectionSerializer(_RunBody):
    procedure = serializers.ChoiceField(
        procedure_choices(),
        required=False,
        help_text=f"By default `{DEFAULT_OF_A_RUN}`, or `budget` with a `budget_version`.",
    )
    budget_version = serializers.PrimaryKeyRelatedField(
        queryset=BudgetVersion.objects.all(),
        required=False,
        allow_null=True,
        help_text="As `procedures` lists it.",
    )
    settings = object_field(component("RunSettings"), required=False)
    unit = serializers.CharField(
        max_length=40,
        required=False,
        allow_blank=True,
        help_text="That in which a lab's procedure is read and printed. By default the procedure's own.",
    )

    class Meta:
        model: type[Run | Section] = Section
        fields = ["procedure", "budget_version", "reference", "references", "settings", "unit", *_NAMING]


class NewRunSerializer(NewSectionSerializer):
    specification = specification_id()
    other_equipment = equipment_ids()

    class Meta:
        model = Run
        fields = ["instrument", "specification", *NewSectionSerializer.Meta.fields, *DETAILS]
        extra_kwargs = {
            "place": {
                "required": False,
                "help_text": "By default the customer's for a machine, or else the lab's.",
            },
            "language": {"required": False, "help_text": "Of the certificate. By default the lab's choice."},
            "calibrated_on": {"help_text": "By default today."},
            "received_on": {"help_text": "By default the date of calibration."},
            "temperature_start": {
                "help_text": "In °C. Needed to submit, and for a testing machine's result."
            },
            "temperature_end": {"help_text": "In °C."},
            "with_annex": {
                "help_text": "Whether the certificate shows the calculation. Null leaves it to the lab."
            },
            "on_site": {
                "help_text": "For the scope. Null: on site, unless `place` begins with the lab's name."
            },
            "humidity": {"help_text": "Relative, in %."},
            "pressure": {"help_text": "In hPa."},
        }


class SectionChangeSerializer(_RunBody):
    revision = serializers.IntegerField(min_value=1, help_text="The run's, as you saw it.")
    reason = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=1000,
        help_text="Needed to correct a reading in `settings.inputs`.",
    )
    settings = object_field(
        {"type": "object", "description": "Merged into the run's settings. Null gives a key its default."},
        required=False,
    )

    class Meta:
        model: type[Run | Section] = Section
        fields = ["revision", "reason", "reference", "references", "settings", *_NAMING]


class RunChangeSerializer(SectionChangeSerializer):
    other_equipment = equipment_ids()

    class Meta:
        model = Run
        fields = [*SectionChangeSerializer.Meta.fields, *DETAILS]
        extra_kwargs = {"place": {"required": False}, "language": {"required": False}}


class SubmissionSerializer(Body):
    revision = serializers.IntegerField(
        required=False, min_value=1, help_text="If given, the run is submitted only at this revision."
    )


class AnswersSerializer(Body):
    answers = serializers.DictField(
        child=serializers.BooleanField(), help_text="By each check's words: whether it is met."
    )
    stage = serializers.ChoiceField(Stage.choices, default=Stage.AS_FOUND.value)
    reason = serializers.CharField(
        required=False, allow_blank=True, max_length=1000, help_text="Needed to change a saved answer."
    )
    revision = serializers.IntegerField(
        required=False, min_value=1, help_text="If given, they are stored only at this revision."
    )


class CancellationSerializer(Body):
    reason = serializers.CharField(max_length=1000)


class SectionRemovalSerializer(Body):
    revision = serializers.IntegerField(min_value=1, help_text="The run's, as you saw it.")
    reason = serializers.CharField(
        required=False, allow_blank=True, max_length=1000, help_text="Needed once the section has readings."
    )


class ColumnsSerializer(serializers.Serializer):
    columns = ColumnSerializer(many=True)


class RunJobsSerializer(serializers.Serializer):
    jobs = JobSerializer(
        many=True,
        help_text="One for each stage of each section. None where the procedure needs no simulation.",
    )
