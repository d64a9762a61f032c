"""The forms in which runs are sent and shown."""

from rest_framework import serializers

from labsite.api.resources.jobs import JobSerializer
from labsite.api.resources.procedures import ColumnSerializer
from labsite.api.serializers import Body, RecordBody, component, object_field
from labsite.calibrations.models import BudgetVersion, Run
from labsite.calibrations.models.runs import procedure_choices
from labsite.calibrations.runs.services import DETAILS
from labsite.equipment.models import Reference
from uncertainty.procedures.registry import DEFAULT_OF_A_RUN

_REVISION = "Goes up with each change, readings included."


class RunSerializer(serializers.ModelSerializer):
    title = serializers.CharField(source="procedure_title", help_text="Of its procedure.")
    references = serializers.SerializerMethodField(help_text="The id of the reference standard in each role.")
    settings = object_field(component("RunSettings"))
    measured_by = serializers.CharField()
    certificate = serializers.IntegerField(
        source="certificate.pk", allow_null=True, help_text="Once it is approved."
    )

    class Meta:
        model = Run
        fields = read_only_fields = [
            *("id", "state", "revision", "instrument", "procedure", "budget_version", "title", "references"),
            *("settings", "measured_by", *DETAILS, "review_comment", "supersedes", "certificate"),
        ]
        extra_kwargs = {"revision": {"help_text": _REVISION}}

    def get_references(self, run: Run) -> dict[str, int]:
        return {link.role: link.reference_id for link in run.references.all()}


class _RunBody(RecordBody):
    reference = serializers.PrimaryKeyRelatedField(
        queryset=Reference.objects.all(), required=False, help_text="Where the procedure has only one role."
    )
    references = serializers.DictField(
        child=serializers.PrimaryKeyRelatedField(queryset=Reference.objects.all()),
        required=False,
        help_text="The id of a reference standard for each role that `procedures` lists.",
    )


class NewRunSerializer(_RunBody):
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

    class Meta:
        model = Run
        fields = [
            "instrument",
            "procedure",
            "budget_version",
            "reference",
            "references",
            "settings",
            *DETAILS,
        ]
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
            "humidity": {"help_text": "Relative, in %."},
            "pressure": {"help_text": "In hPa."},
        }


class RunChangeSerializer(_RunBody):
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
        model = Run
        fields = ["revision", "reason", "reference", "references", "settings", *DETAILS]
        extra_kwargs = {"place": {"required": False}, "language": {"required": False}}


class SubmissionSerializer(Body):
    revision = serializers.IntegerField(
        required=False, min_value=1, help_text="If given, the run is submitted only at this revision."
    )


class CancellationSerializer(Body):
    reason = serializers.CharField(max_length=1000)


class ColumnsSerializer(serializers.Serializer):
    columns = ColumnSerializer(many=True)


class RunJobsSerializer(serializers.Serializer):
    jobs = JobSerializer(
        many=True, help_text="One for each stage. None where the procedure needs no simulation."
    )
