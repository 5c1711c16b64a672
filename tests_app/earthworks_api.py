"""API routes for materials, lots and open failures."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import api
from accounts.models import Laboratory
from samples import services
from samples.api import ChainageField, RecordSerializer, RecordViewSet
from samples.models import Material, Project
from tests_app.models import Lot, TestRecord
from tests_app.services import lots, materials, orders


@extend_schema_field(OpenApiTypes.UUID)
class _ReferenceField(serializers.PrimaryKeyRelatedField[TestRecord]):
    def get_attribute(self, instance: Any) -> Any:
        return orders.reference_of(instance.pk)


class MaterialSerializer(RecordSerializer):
    reference = _ReferenceField(
        queryset=TestRecord.objects.all(),
        pk_field=serializers.UUIDField(),
        required=False,
        allow_null=True,
        help_text="The compaction test that its new field tests are compared with.",
    )
    also_earlier = serializers.BooleanField(
        write_only=True, required=False, help_text="The tests already made take the new reference too. Needs a reason."
    )
    reason = serializers.CharField(write_only=True, required=False, max_length=1000)

    class Meta:
        model = Material
        fields = [
            "id",
            "version",
            "project",
            "name",
            "inherits_limits",
            "test_spacing_m",
            "reference",
            "also_earlier",
            "reason",
        ]


class Copying(api.Strict):
    project = api.related(Project.objects.all())
    from_project = api.related(Project.objects.all(), source="source")


class Materials(RecordViewSet):
    """Materials or layers, each with its own limits and reference compaction test."""

    queryset = Material.objects.order_by("created_at", "pk")
    serializer_class = MaterialSerializer
    permission_classes = [api.IsStaff]
    filterset_class = api.filters(Material, "name", project="project")

    def save(self, record: Material | None, **values: Any) -> Material:
        return materials.save_with_reference(record, **values)

    @extend_schema(request=Copying, responses={204: None})
    @action(["post"], detail=False)
    def copy(self, request: Request) -> Response:
        """Copy another project's materials and limits."""
        services.copy_specification(by=api.user_of(request), **api.valid(Copying, request))
        return Response(status=204)


class LotSerializer(RecordSerializer):
    from_chainage_m = ChainageField()
    to_chainage_m = ChainageField()

    class Meta:
        model = Lot
        fields = [
            "id",
            "version",
            "material",
            "name",
            "layer",
            "from_chainage_m",
            "to_chainage_m",
            "rule",
            "least_count",
            "is_active",
        ]


class Lots(RecordViewSet):
    """Stretches of one layer, whose field tests are judged together."""

    queryset = Lot.objects.order_by("created_at", "pk")
    serializer_class = LotSerializer
    permission_classes = [api.IsStaff]
    filterset_class = api.filters(Lot, "layer", material="material", project="material__project")

    def save(self, record: Lot | None, **values: Any) -> Lot:
        return lots.save_lot(record, **values)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def summary(self, request: Request, pk: str) -> Response:
        """Count, mean, spread and verdict, from the tests that have been submitted, approved or not."""
        (judged,) = lots.as_they_stand([self.get_object()], Laboratory.current())
        summary = {
            "count": judged.count,
            "mean_pct": judged.spread and judged.spread.mean,
            "standard_deviation_pct": judged.spread and judged.spread.deviation,
            "mean_needed_pct": judged.mean_needed,
            "verdict": judged.verdict,
            "samples": list(judged.places),
        }
        return Response(summary)
