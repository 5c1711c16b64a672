"""The API route for a borehole's record."""

from dataclasses import asdict, replace
from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import api
from reports.logs import review
from reports.logs.penetration import worked
from samples.api import Boreholes
from samples.ground.models import BoreholeRecord
from samples.ground.services import faults_of, save_record
from samples.ground.tables import DETAILS, TABLES, CellErrors, Column, Table, read_cells
from samples.models import Borehole
from soilcalc.errors import Json, join_path
from soilcalc.ground.record import Ground

_HELP = {
    "drive": "Blows for 150 mm: `12`; for two increments of 75 mm, `5+7`; where it stopped short, `50/75`.",
    "count": "Without the blows: `23`, or a refusal as `50/75`, `>50` or `R`.",
    "tip": "`spoon` or `cone`.",
}
_WORKED = {
    "result": serializers.CharField(read_only=True, help_text="N, or the refusal as it happened."),
    "n": serializers.IntegerField(read_only=True, allow_null=True, help_text="As measured; null for a refusal."),
    "n60": serializers.IntegerField(read_only=True, allow_null=True),
    "corrected_n": serializers.IntegerField(read_only=True, allow_null=True, help_text="N′ of IS 2131."),
}


def _field(column: Column) -> serializers.Field[Any, Any, Any, Any]:
    """For the schema and for answers. What is sent is read as the grid reads it."""
    if column.kind == "number":
        return serializers.FloatField(required=column.is_needed, allow_null=not column.is_needed)
    if column.kind == "date":
        return serializers.DateField(required=False, allow_null=True)
    if column.kind == "yes or no":
        return serializers.BooleanField(required=False)
    return serializers.CharField(required=False, allow_blank=True, help_text=_HELP.get(column.kind))


def _row_serializer(table: Table) -> Any:
    fields = {column.key: _field(column) for column in table.columns}
    worked_fields = _WORKED if table.key == "penetration_tests" else {}
    return type(f"{table.row_type.__name__}Serializer", (serializers.Serializer,), fields | worked_fields)


BoreholeRecordSerializer: Any = type(
    "BoreholeRecordSerializer",
    (serializers.Serializer,),
    {
        "version": serializers.IntegerField(help_text="Send the one that you last read. It is 0 before there is any."),
        **{column.key: _field(column) for column in DETAILS},
        **{key: _row_serializer(table)(many=True, required=False) for key, table in TABLES.items()},
        "errors": serializers.ListField(child=serializers.CharField(), read_only=True, help_text="As supplied."),
        "warnings": serializers.ListField(child=serializers.CharField(), read_only=True),
        "reason": serializers.CharField(write_only=True, required=False, max_length=1000),
    },
)


class _Change(api.Versioned):
    reason = serializers.CharField(required=False, allow_blank=True, max_length=1000)


def _answer(borehole: Borehole) -> Response:
    record = BoreholeRecord.of(borehole)
    ground = record.ground
    data = asdict(ground)
    for test, results in zip(data["penetration_tests"], worked(borehole.project, ground), strict=True):
        test |= asdict(results)
    data["version"] = record.version
    data["errors"] = [fault.message for fault in faults_of(ground, borehole.project)]
    data["warnings"] = review.doubts(borehole, review.rows_as_they_stand(borehole))
    return Response(BoreholeRecordSerializer(data).data)


def _cells(columns: tuple[Column, ...], sent: object, path: str, errors: Json) -> Json:
    if not isinstance(sent, dict):
        errors[path] = "Send an object."
        return {}
    known = {column.key for column in columns}
    faults = dict.fromkeys(sent.keys() - known - (_WORKED.keys() if "seating" in known else set()), "Unknown key.")
    faults |= {key: "Send one value." for key in known if isinstance(sent.get(key), dict | list)}
    values = {}
    try:
        values = read_cells(columns, sent, {})
    except CellErrors as refusal:
        faults = refusal.by_key | faults
    errors |= {join_path(path, key): message for key, message in faults.items()}
    return {} if faults else values


def _changed(ground: Ground, sent: Json) -> Ground:
    errors: Json = {}
    details = {key: value for key, value in sent.items() if key not in (*TABLES, "errors", "warnings")}
    parts = _cells(tuple(column for column in DETAILS if column.key in sent), details, "", errors)
    for key in TABLES.keys() & sent.keys():
        if not isinstance(sent[key], list):
            errors[key] = "Send a list."
            continue
        rows = [_cells(TABLES[key].columns, row, f"{key}.{index}", errors) for index, row in enumerate(sent[key])]
        parts[key] = tuple(TABLES[key].row_type(**row) for row in rows if row)
    if errors:
        raise ValidationError(errors)
    return replace(ground, **parts)


class LoggedBoreholes(Boreholes):
    """Boreholes, trial pits, road chainages and stockpiles."""

    @extend_schema(responses=BoreholeRecordSerializer)
    @action(detail=True, permission_classes=[api.IsStaff])
    def record(self, request: Request, pk: str) -> Response:
        """How the hole was made, and its strata, penetration tests and water strikes."""
        return _answer(self.get_object())

    @extend_schema(request=BoreholeRecordSerializer, responses=BoreholeRecordSerializer)
    @record.mapping.patch
    def change_record(self, request: Request, pk: str) -> Response:
        """Change what is sent. A list takes the place of the whole table."""
        borehole = self.get_object()
        if not isinstance(request.data, dict):
            raise ValidationError("Send an object.")
        sent = dict(request.data.items())
        change = _Change(data={key: sent.pop(key) for key in ("version", "reason") if key in sent})
        change.is_valid(raise_exception=True)
        save_record(
            borehole,
            _changed(BoreholeRecord.of(borehole).ground, sent),
            by=api.user_of(request),
            seen_version=change.validated_data["version"],
            reason=change.validated_data.get("reason", ""),
        )
        return _answer(borehole)
