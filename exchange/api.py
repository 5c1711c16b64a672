"""API routes for importing and exporting."""

import json
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, parsers, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import api
from exchange import transfers
from exchange.exporting import FORMATS
from exchange.ground.kinds import KINDS
from exchange.limits import Unreadable
from exchange.models import Transfer
from exchange.saved_mappings import LONGEST_NAME
from exchange.sheets.columns import import_kinds, kinds
from exchange.sheets.mapping import read_mapping
from exchange.views import file_of
from samples.models import Project


class TransferSerializer(serializers.ModelSerializer[Transfer]):
    status = serializers.CharField(help_text="Ask again until it is `done` or `failed`.")
    error = serializers.CharField(source="job.error", default="")

    class Meta:
        model = Transfer
        fields = ["id", "status", "error", "filename", "report"]


class Upload(api.Strict):
    file = serializers.FileField()
    project = serializers.CharField(max_length=40, help_text="The project's code. A new one makes a new project.")
    dry_run = serializers.BooleanField(default=False)
    skip_bad_rows = serializers.BooleanField(default=False)
    submit = serializers.BooleanField(default=False, help_text="Send finished tests for review.")
    method = serializers.ChoiceField(
        list(import_kinds()), required=False, help_text="What the sheet holds, if it does not say."
    )
    decimal_mark = serializers.ChoiceField(["point", "comma"], required=False)
    tested_by = serializers.CharField(
        max_length=200, required=False, help_text="The other laboratory whose results without readings these are."
    )
    sheets = serializers.JSONField(
        required=False,
        help_text='How to read each sheet, by its name or `*`, as JSON: `{"*": {"columns": {"Sondeo": "borehole"}}}`.',
    )
    mapping = serializers.CharField(
        max_length=LONGEST_NAME, required=False, help_text="A saved mapping. `report.mappings` lists those that fit."
    )
    save_mapping = serializers.CharField(
        max_length=LONGEST_NAME, required=False, help_text="Save the mapping under this name, if the file is imported."
    )

    def validate_sheets(self, sheets: object) -> object:
        if not isinstance(sheets, dict) or "\\u0000" in json.dumps(sheets):
            raise serializers.ValidationError("Give an object, with a mapping for each sheet's name.")
        try:
            return {name: read_mapping(one).model_dump(exclude_defaults=True) for name, one in sheets.items()}
        except Unreadable as error:
            raise serializers.ValidationError(str(error)) from None


class Export(api.Strict):
    project = api.related(Project.objects.all())
    format = serializers.ChoiceField(list(FORMATS))
    all = serializers.BooleanField(default=False, help_text="Unapproved results too, marked with their status.")
    method = serializers.ChoiceField(
        [*kinds(), *KINDS], required=False, help_text="For CSV: readings in place of the summary."
    )


class Transfers(mixins.RetrieveModelMixin, viewsets.GenericViewSet[Transfer]):
    queryset = Transfer.objects.all()
    serializer_class = TransferSerializer
    permission_classes = [api.IsStaff]
    lookup_value_converter = "uuid"

    def get_queryset(self) -> QuerySet[Transfer]:
        return super().get_queryset().filter(user=self.request.user.pk)

    def answer(self, transfer: Transfer) -> Response:
        return Response(TransferSerializer(transfer).data, 202 if transfer.job else 201)


class Imports(Transfers):
    """Imports. `report.applied` tells whether anything was stored, `report.problems` why not, and
    `report.not_taken` what was left out.
    """

    queryset = Transfer.objects.filter(is_export=False).defer("content")
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(request=Upload, responses={201: TransferSerializer, 202: TransferSerializer})
    def create(self, request: Request) -> Response:
        """Import a spreadsheet or AGS file. A large one goes on in the background, and is answered with 202."""
        values: dict[str, Any] = api.valid(Upload, request)
        transfer = transfers.receive(values.pop("file"), values.pop("project"), by=api.user_of(request))
        return self.answer(transfers.begin_import(transfer, **values))


class Exports(Transfers):
    """Exports."""

    queryset = Transfer.objects.filter(is_export=True)
    content_negotiation_class = api.AnyAccept

    @extend_schema(request=Export, responses={201: TransferSerializer, 202: TransferSerializer})
    def create(self, request: Request) -> Response:
        """Export a project. A large one goes on in the background, and is answered with 202."""
        values = api.valid(Export, request)
        options = {"file_format": values["format"], "everything": values["all"], "method": values.get("method", "")}
        return self.answer(transfers.begin_export(values["project"], by=api.user_of(request), **options))

    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The file, once the export is done. It is kept for a week."""
        return file_of(self.get_object())
