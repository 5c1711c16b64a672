"""API routes for projects, their limits, boreholes and samples. A client reads their own company's."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import api
from accounts.models import User
from samples import services
from samples.forms import DESCRIPTION_FIELDS, EARTHWORKS_FIELDS, ORDER_FIELDS, REGISTER_FIELDS
from samples.merging import merge_boreholes
from samples.models import Borehole, Limit, Project, Sample
from soilcalc.chainage import is_chainage, parse_chainage


class RecordSerializer(api.Strict, serializers.ModelSerializer[Any]):
    version = serializers.IntegerField(required=False, help_text="Send the one that you last read with each change.")

    def build_relational_field(self, field_name: str, relation_info: Any) -> tuple[Any, Any]:
        field_class, options = super().build_relational_field(field_name, relation_info)
        return field_class, options | {"pk_field": serializers.UUIDField()}

    def get_validators(self) -> list[Any]:
        return []  # the services check uniqueness, under a lock


class ProjectSerializer(RecordSerializer):
    client_name = serializers.CharField(source="client.name", read_only=True, allow_null=True)

    class Meta:
        model = Project
        fields = [
            "id",
            "version",
            "code",
            "name",
            "client",
            "client_name",
            "site",
            "standard",
            "units",
            "specification",
            *ORDER_FIELDS,
        ]


class ChainageField(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(12, 3, min_value=Decimal(0), help_text="In metres, or written as 12+100.", **options)

    def to_internal_value(self, data: Any) -> Decimal:
        if isinstance(data, str) and is_chainage(data):
            try:
                data = parse_chainage(data)
            except ValueError as error:
                raise serializers.ValidationError(str(error)) from None
        return super().to_internal_value(data)


class BoreholeSerializer(RecordSerializer):
    chainage_m = ChainageField(required=False, allow_null=True)

    class Meta:
        model = Borehole
        fields = [
            *("id", "version", "project", "name", "kind", "easting_m", "northing_m", "chainage_m", "ground_level_m"),
            "water_table_m",
        ]


class SampleSerializer(RecordSerializer):
    reason = serializers.CharField(write_only=True, required=False, max_length=1000, help_text="Why it is changed.")

    class Meta:
        model = Sample
        fields = [
            "id",
            "version",
            "number",
            "project",
            "borehole",
            *REGISTER_FIELDS,
            *DESCRIPTION_FIELDS,
            *EARTHWORKS_FIELDS,
            *ORDER_FIELDS,
            "is_cancelled",
            "reason",
        ]


class LimitSerializer(RecordSerializer):
    class Meta:
        model = Limit
        fields = ["id", "project", "material", "quantity", "size_mm", "condition", "least", "most", "units", "version"]


class ScopedViewSet(viewsets.ReadOnlyModelViewSet[Any]):
    permission_classes: Sequence[Any] = [api.StaffWrites]
    lookup_value_converter = "uuid"

    def get_queryset(self) -> QuerySet[Any]:
        user, rows = self.request.user, super().get_queryset()
        return rows.visible_to(user) if isinstance(user, User) else rows.none()  # type: ignore[attr-defined]

    def answer(self, record: Any, status: int = 200) -> Response:
        return Response(self.serializer_class(record, context={"request": self.request}).data, status)  # type: ignore[misc]


class RecordViewSet(ScopedViewSet):
    def save(self, record: Any, **values: Any) -> Any:
        raise NotImplementedError

    def create(self, request: Request) -> Response:
        return self.answer(self.save(None, by=request.user, **api.valid(self.serializer_class, request)), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        record = self.get_object()
        return self.answer(self.save(record, by=request.user, **api.valid_change(self.serializer_class, request)))


class Projects(RecordViewSet):
    """Projects."""

    queryset = Project.objects.select_related("client").order_by("created_at", "pk")
    serializer_class = ProjectSerializer
    filterset_class = api.filters(Project, "code", "standard", client="client")

    def save(self, record: Project | None, **values: Any) -> Project:
        return services.save_project(record, **values)


class Merge(api.Reasoned):
    into = api.related(Borehole.objects.all())


class Boreholes(RecordViewSet):
    """Boreholes, trial pits, road chainages, borrow areas and stockpiles."""

    queryset = Borehole.objects.order_by("created_at", "pk")
    serializer_class = BoreholeSerializer
    filterset_class = api.filters(Borehole, "name", "kind", project="project")

    def save(self, record: Borehole | None, **values: Any) -> Borehole:
        return services.save_borehole(record, **values)

    @extend_schema(request=Merge, responses=BoreholeSerializer)
    @action(["post"], detail=True)
    def merge(self, request: Request, pk: str) -> Response:
        """Move its samples to another borehole, which is the answer."""
        return self.answer(merge_boreholes(self.get_object(), by=api.user_of(request), **api.valid(Merge, request)))


class Samples(RecordViewSet):
    """Samples. The laboratory number is given on registration."""

    queryset = Sample.objects.order_by("number")
    serializer_class = SampleSerializer
    filterset_class = api.filters(
        Sample, "number", "client_reference", "layer", project="project", borehole="borehole", material="material"
    )

    def get_queryset(self) -> QuerySet[Any]:
        """Staff can still read a cancelled one by its id."""
        user = self.request.user
        if self.detail and self.request.method == "GET" and isinstance(user, User) and user.is_lab_staff:
            return Sample.with_cancelled.all()
        return super().get_queryset()

    def save(self, record: Sample | None, **values: Any) -> Sample:
        if record:
            return services.change_sample(record, **values)
        row = {name: value for name, value in values.items() if name not in ("by", "seen_version", "reason")}
        return services.register_samples(row["borehole"].project, [row], by=values["by"])[0]


@extend_schema_view(destroy=extend_schema(responses={204: None}))
class Limits(mixins.ListModelMixin, viewsets.GenericViewSet[Limit]):
    """The limits of projects' specifications. A new one replaces any on the same result."""

    queryset = Limit.objects.filter(is_active=True).order_by("created_at")
    serializer_class = LimitSerializer
    permission_classes = [api.IsStaff]
    lookup_value_converter = "uuid"
    filterset_class = api.filters(Limit, project="project", material="material")

    def create(self, request: Request) -> Response:
        limit = services.set_limit(by=api.user_of(request), **api.valid(LimitSerializer, request))
        return Response(LimitSerializer(limit).data, 201)

    def destroy(self, request: Request, pk: str) -> Response:
        services.remove_limit(self.get_object(), by=api.user_of(request))
        return Response(status=204)
