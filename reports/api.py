"""API routes for certificates."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import api
from accounts.models import Client
from accounts.pages import download
from reports import amendments, clients, services
from reports.documents import paper
from reports.models import Certificate
from samples.api import Projects, ScopedViewSet
from samples.models import Project, Sample

PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}


class CertificateSerializer(serializers.ModelSerializer[Certificate]):
    class Meta:
        model = Certificate
        fields = [
            "id",
            "version",
            "kind",
            "number",
            "revision",
            "ulr",
            "status",
            "verdict",
            "needs_amendment",
            "project",
            "sample",
            "samples",
            "subject",
            "issued_at",
            "remarks",
            "replaces",
            "reason",
            "withdrawal_reason",
            "sha256",
        ]

    def to_representation(self, certificate: Certificate) -> dict[str, Any]:
        amendments.bring_up_to_date([certificate])
        return super().to_representation(certificate)


class DifferenceSerializer(serializers.Serializer[Any]):
    what = serializers.CharField()
    was = serializers.CharField(allow_blank=True)
    is_now = serializers.CharField(allow_blank=True)


class Issue(api.Strict):
    sample = api.related(Sample.objects.all(), required=False, help_text="For a test certificate.")
    samples = serializers.ListField(
        child=api.related(Sample.objects.all()),
        required=False,
        min_length=1,
        help_text="For a field density certificate.",
    )
    project = api.related(Project.objects.all(), required=False, help_text="For a project report.")
    remarks = serializers.CharField(default="", allow_blank=True, max_length=2000)

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        remarks = values.pop("remarks")
        if len(values) != 1:
            raise serializers.ValidationError("Give one of sample, samples and project.")
        if "project" in values:
            return {"kind": Certificate.Kind.PROJECT, "of": values["project"], "samples": [], "remarks": remarks}
        samples = values.get("samples") or [values["sample"]]
        if len({sample.project_id for sample in samples}) > 1:
            raise serializers.ValidationError({"samples": "A certificate is for the samples of one project."})
        kind = Certificate.Kind.SAMPLE if "sample" in values else Certificate.Kind.FIELD_DENSITY
        return {"kind": kind, "of": samples[0].project, "samples": samples, "remarks": remarks}


class Amendment(api.Strict):
    reason = serializers.CharField(max_length=1000)
    remarks = serializers.CharField(required=False, allow_blank=True, max_length=2000)


class Withdrawal(api.Strict):
    reason = serializers.CharField(max_length=1000)


class Certificates(ScopedViewSet):
    """Certificates and project reports. A client reads their own company's."""

    queryset = Certificate.objects.prefetch_related("samples").order_by("issued_at", "pk")
    serializer_class = CertificateSerializer
    content_negotiation_class = api.AnyAccept
    filterset_class = api.filters(
        Certificate, "kind", "status", "number", "verdict", "needs_amendment", project="project", sample="samples"
    )

    @extend_schema(request=Issue, responses={201: CertificateSerializer})
    def create(self, request: Request) -> Response:
        """Issue from the approved tests. The same request again answers with the same certificate."""
        site = request.build_absolute_uri("/")
        return self.answer(services.issue(by=api.user_of(request), site=site, **api.valid(Issue, request)), 201)

    @extend_schema(request=Issue, responses=PDF)
    @action(["post"], detail=False)
    def preview(self, request: Request) -> HttpResponse:
        """What would be issued, unnumbered and unsealed."""
        values = api.valid(Issue, request)
        remarks = values.pop("remarks")
        pdf = services.preview(services.compose(**values), by=api.user_of(request), remarks=remarks)
        return download(pdf, "preview.pdf", "application/pdf")

    @extend_schema(responses=PDF)
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The file as it was issued."""
        certificate = self.get_object()
        return download(services.hand_over(certificate, api.user_of(request)), certificate.filename, "application/pdf")

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def results(self, request: Request, pk: str) -> Response:
        """The JSON that is attached to the PDF."""
        return Response(paper.snapshot_of(self.get_object()))

    @extend_schema(request=Amendment, responses={201: CertificateSerializer})
    @action(["post"], detail=True)
    def amend(self, request: Request, pk: str) -> Response:
        """Issue a revision from the results as they now stand."""
        old, site = self.get_object(), request.build_absolute_uri("/")
        return self.answer(
            services.amend(old, by=api.user_of(request), site=site, **api.valid(Amendment, request)), 201
        )

    @extend_schema(request=Withdrawal, responses=CertificateSerializer)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw a current certificate."""
        return self.answer(
            services.withdraw(self.get_object(), by=api.user_of(request), **api.valid(Withdrawal, request))
        )

    @extend_schema(responses=DifferenceSerializer(many=True), filters=False)
    @action(detail=True, permission_classes=[api.IsStaff], pagination_class=None)
    def differences(self, request: Request, pk: str) -> Response:
        """What it states, wherever the records now say otherwise."""
        found = amendments.differences(self.get_object())
        return Response([{"what": what, "was": was, "is_now": is_now} for what, was, is_now in found])

    @extend_schema(request=Withdrawal, responses=CertificateSerializer)
    @action(["post"], detail=True)
    def stands(self, request: Request, pk: str) -> Response:
        """Record why a marked certificate need not be amended."""
        reason = api.valid(Withdrawal, request)["reason"]
        return self.answer(amendments.let_stand(self.get_object(), by=api.user_of(request), reason=reason))


class ClientCorrection(api.Reasoned):
    client = api.related(Client.objects.all())


class ReissueSerializer(serializers.Serializer[Any]):
    withdrawn = CertificateSerializer(many=True)
    issued = CertificateSerializer(many=True)
    held_back = serializers.ListField(child=serializers.CharField(), help_text="Why others were not issued afresh.")


class CertifiedProjects(Projects):
    """Projects."""

    @extend_schema(request=ClientCorrection, responses=ReissueSerializer)
    @action(["post"], detail=True, url_path="correct-client", url_name="correct-client")
    def correct_client(self, request: Request, pk: str) -> Response:
        """Withdraw the certificates, end that company's access, and issue them afresh to the right one."""
        site = request.build_absolute_uri("/")
        project, values = self.get_object(), api.valid(ClientCorrection, request)
        reissue = clients.correct_client(project, by=api.user_of(request), site=site, **values)
        return Response(ReissueSerializer(reissue).data)
