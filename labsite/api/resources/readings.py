"""A run's readings, and the files that they came in."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers
from rest_framework.parsers import BaseParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api import rows
from labsite.api.base import Resource, gives_file, refuse_repeats
from labsite.api.errors import refuse_unknown
from labsite.api.idempotency import once
from labsite.api.paging import RowPaging
from labsite.api.parsers import ReadingsJsonParser, table_file_parsers
from labsite.api.resources import reading_shapes as shapes
from labsite.api.serializers import check_json_types
from labsite.calibrations.models import ReadingBatch, Run
from labsite.common.errors import Refusal, in_words
from labsite.common.uploads import Upload, read_upload
from labsite.common.views import download
from labsite.runs import procedures, readings, recording
from labsite.runs.places import Place
from uncertainty.calibration.outliers import find_outliers
from uncertainty.messages import shorten
from uncertainty.tables import Table, read_table
from uncertainty.tables.faults import listed


@dataclass(frozen=True)
class _Delivery:
    table: Table
    source: Upload | None
    options: dict[str, Any]
    warnings: list[str]
    place: Place


class Readings(Resource):
    pagination_class = RowPaging
    filter_backends = ()
    queries = {"list": shapes.TableQuery, "create": shapes.AddOptions, "replace": shapes.ReplaceOptions}

    def get_parsers(self) -> list[BaseParser]:
        return [ReadingsJsonParser(), MultiPartParser(), *table_file_parsers()]

    @extend_schema(
        summary="Read a run's readings", parameters=[shapes.TableQuery], responses={200: shapes.SHOWN_ROW}
    )
    def list(self, request: Request, pk: int) -> Response:
        """Cells are text, with the digits that were entered, in the units that the run's `columns` give."""
        place = shapes.place_of(_run(pk), self.query)
        table = readings.current_table(place.section, place.stage, place.key)
        page = self.paginate_queryset(table.rows) or []
        return self.get_paginated_response([_shown(table, row) for row in page])

    @extend_schema(
        summary="Add readings",
        parameters=[shapes.AddOptions],
        request=shapes.bodies(shapes.AddOptions),
        responses={201: shapes.ReceiptSerializer},
        examples=[
            OpenApiExample(name, body, request_only=True, media_type="application/json")
            for name, body in shapes.EXAMPLES.items()
        ],
    )
    def create(self, request: Request, pk: int) -> Response:
        """Send one row, a batch or a file. It is stored whole or not at all.

        Rows are appended. With `first_row` they fill the cells of rows that are there, as when a testing
        machine's series come one after another. To change a stored cell takes a `reason`.
        Options go in the query, or beside `readings`, `values` or `file` in the body.
        """
        run = _run(pk)
        delivery = self._delivery(run)

        def add() -> Response:
            batch = recording.add_readings(
                actor=self.actor,
                **delivery.place.as_arguments(),
                table=delivery.table,
                first_row=delivery.options.get("first_row"),
                revision=delivery.options.get("revision"),
                source=delivery.source,
                reason=delivery.options.get("reason", ""),
            )
            return Response(_receipt(run, delivery, batch.first_row, batch.total_rows), status=201)

        return once(request, add)

    @extend_schema(
        summary="Replace all readings",
        parameters=[shapes.ReplaceOptions],
        request=shapes.bodies(shapes.ReplaceOptions),
        responses=shapes.ReceiptSerializer,
    )
    def replace(self, request: Request, pk: int) -> Response:
        """Takes the run's `revision`, and a `reason` if a stored cell changes or goes. The trail keeps the old ones."""
        run = _run(pk)
        delivery = self._delivery(run)
        if "revision" not in delivery.options:
            raise Refusal(_("Name the revision of the run that you saw."), code="required", field="revision")
        recording.replace_readings(
            actor=self.actor,
            **delivery.place.as_arguments(),
            table=delivery.table,
            revision=delivery.options["revision"],
            source=delivery.source,
            reason=delivery.options.get("reason", ""),
        )
        return Response(_receipt(run, delivery, 1, len(delivery.table.rows)))

    def _delivery(self, run: Run) -> _Delivery:
        key, content, in_body = _unwrap(self.request.data, self.queries[self.action]().fields)
        in_query = self.request.query_params.dict()
        for name in in_query.keys() & in_body.keys():
            if in_query[name] != str(in_body[name]):
                message = _("{field} differs between the query and the body. Give it once.")
                raise Refusal(message.format(field=name), field=name)
        options = self.queries[self.action].read(in_query | in_body)
        place = shapes.place_of(run, options)
        accepted = procedures.accepted_columns(place.section, place.key)
        if not accepted:
            message = _(
                "This procedure has no table. Put its readings in the run's settings, under `inputs`."
            )
            raise Refusal(message, code="no_table", field="readings")
        is_partial = "first_row" in options
        if isinstance(content, Upload):
            asked = {name: options.get(name) for name in shapes.FILE_OPTIONS}
            table = read_table(content.content, accepted, filename=content.name, partial=is_partial, **asked)
            _refuse_unused(table, options)
        else:
            for name in options.keys() & shapes.FILE_OPTIONS:
                raise Refusal(_("{field} is only for a file. Remove it.").format(field=name), field=name)
            table = (rows.table_of_values if key == "values" else rows.table_of_rows)(content, accepted)
            rows.refuse_empty_rows(table, accepted)
        warnings = [in_words(notice) for notice in table.remarks]
        warnings += (
            []
            if is_partial
            else _gap_warnings(table, [column.name for column in accepted if column.required])
        )
        warnings += [in_words(outlier.message) for outlier in find_outliers(table)]
        return _Delivery(table, content if isinstance(content, Upload) else None, options, warnings, place)


def _refuse_unused(table: Table, options: Mapping[str, Any]) -> None:
    """A unit for a misspelt header would leave the column in the unit that is assumed."""
    headers = [source.header for source in table.sources]
    for header in options.get("units", {}).keys() - set(headers):
        message = _("No column of numbers is headed “{header}”. These are: {headers}.")
        raise Refusal(message.format(header=shorten(header), headers=listed(headers)), field="units")


def _run(pk: int) -> Run:
    return get_object_or_404(Run, pk=pk)


def _unwrap(data: Any, options: Mapping[str, Any]) -> tuple[str, Any, dict[str, Any]]:
    """Which of `file`, `readings` and `values` the body holds, that content, and the options beside it."""
    if isinstance(data, Upload):
        return "file", data, {}
    if isinstance(data, QueryDict) and data:
        refuse_unknown(data, ["file", *options])
        refuse_repeats(data.lists())
        form = data.dict()
        file = shapes.FileSerializer.read({"file": form.pop("file", None)})["file"]
        return "file", read_upload(file), form
    if isinstance(data, list):
        return "readings", data, {}
    if not data or not isinstance(data, dict):
        raise Refusal(_("Send a row, a list of rows or a file."), code="no_readings", field="readings")
    # A cell is never a list, so a column may share its name with an option.
    if not (isinstance(data.get("values"), list) or "readings" in data or any(map(_is_rows, data.values()))):
        return "readings", [data], {}
    refuse_unknown(
        data, ["readings", "values", *(name for name in options if name not in shapes.FILE_OPTIONS)]
    )
    key = "values" if "values" in data else "readings"
    if not isinstance(data.get(key), list) or data.keys() >= {"readings", "values"}:
        raise Refusal(_("Give either `readings`, a list of rows, or `values`, a list of numbers."), field=key)
    beside = {name: value for name, value in data.items() if name != key}
    check_json_types(options, beside)
    return key, data[key], beside


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value[:1])


def _gap_warnings(table: Table, required: list[str]) -> Iterator[str]:
    positions = {column.name: at for at, column in enumerate(table.columns)}
    for number, row in enumerate(table.rows, 1):
        if empty := [name for name in required if name not in positions or not row[positions[name]]]:
            message = _("Row {row} has no reading yet in these columns: {columns}. The result needs them.")
            yield message.format(row=number, columns=", ".join(empty))
            return


def _shown(table: Table, row: list[str]) -> dict[str, str | None]:
    cells = zip(table.columns, row, strict=True)
    return {
        column.name: (text if column.is_text or readings.as_number(text) is None else rows.plain_number(text))
        or None
        for column, text in cells
    }


def _receipt(run: Run, delivery: _Delivery, first_row: int, total_rows: int) -> dict[str, Any]:
    return {
        "stage": delivery.place.stage.value,
        "first_row": first_row,
        "rows": len(delivery.table.rows),
        "total_rows": total_rows,
        "revision": run.revision,
        "warnings": delivery.warnings,
        **({"columns": list(map(asdict, delivery.table.sources))} if delivery.source else {}),
    }


class OriginalFileSerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="source.name")
    size = serializers.IntegerField(source="source.size")
    sha256 = serializers.CharField(source="source.sha256")
    section = serializers.IntegerField(source="section.number")
    entered_by = serializers.CharField()

    class Meta:
        model = ReadingBatch
        fields = [
            "id",
            "name",
            "size",
            "sha256",
            "section",
            "stage",
            "table",
            "first_row",
            "entered_by",
            "entered_at",
        ]


class OriginalFiles(Resource):
    queryset = ReadingBatch.objects.exclude(source=None).defer("rows")

    @extend_schema(
        summary="List the files that readings came in", responses=OriginalFileSerializer(many=True)
    )
    def list(self, request: Request, pk: int) -> Response:
        batches = (
            self.get_queryset()
            .filter(section__run=_run(pk))
            .select_related("source", "entered_by", "section")
        )
        return self.page_of(batches.defer("source__content"), OriginalFileSerializer)

    @extend_schema(
        summary="Download a file as it was sent",
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    @gives_file
    def retrieve(self, request: Request, pk: int, file_id: int) -> HttpResponse:
        source = get_object_or_404(self.get_queryset(), section__run=_run(pk), pk=file_id).source
        return download(source.read(), source.name, "application/octet-stream")
