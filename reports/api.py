"""API routes for certificates."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import api, records
from accounts.jobs import LIVE_PROGRESS
from accounts.models import Client, Job, Role
from accounts.pages import download
from reports import amendments, clients, making, services
from reports.api_contents import Chosen, ContentsSerializer, take_contents
from reports.contents import Contents
from reports.documents import paper
from reports.models import Certificate
from samples.api import Projects, ScopedViewSet
from samples.models import Project, Sample

PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}
Kind = Certificate.Kind


class CertificateSerializer(serializers.ModelSerializer[Certificate]):
    contents = ContentsSerializer(source="chosen", read_only=True)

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
            "contents",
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


class Issue(Chosen):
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
        named = {name: values.pop(name) for name in ("sample", "samples", "project") if name in values}
        if len(named) != 1:
            raise serializers.ValidationError("Give one of sample, samples and project.")
        if "project" in named:
            values |= {"kind": Kind.PROJECT, "of": named["project"], "samples": []}
        else:
            samples = named.get("samples") or [named["sample"]]
            if len({sample.project_id for sample in samples}) > 1:
                raise serializers.ValidationError({"samples": "A certificate is for the samples of one project."})
            kind = Kind.SAMPLE if "sample" in named else Kind.FIELD_DENSITY
            values |= {"kind": kind, "of": samples[0].project, "samples": samples}
        values["contents"] = take_contents(values, values["kind"], values["samples"], Contents())
        return values


class Amendment(Chosen):
    reason = serializers.CharField(max_length=1000)
    remarks = serializers.CharField(required=False, allow_blank=True, max_length=2000)


class ReportTaskSerializer(serializers.ModelSerializer[Job]):
    certificate = serializers.UUIDField(source="result.certificate", default=None, allow_null=True)

    class Meta:
        model = Job
        fields = ["id", "status", "progress_pct", "error", "certificate"]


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

    @extend_schema(request=Issue, responses={201: CertificateSerializer, 202: ReportTaskSerializer})
    def create(self, request: Request) -> Response:
        """Issue from the approved tests. The same request again answers with the same certificate."""
        values = api.valid(Issue, request)
        values["site"] = request.build_absolute_uri("/")
        if values.pop("background", False):
            return self._start(values["of"], None, values["contents"], site=values["site"], remarks=values["remarks"])
        return self.answer(services.issue(by=api.user_of(request), **values), 201)

    def _start(self, project: Project, old: Certificate | None, contents: Contents | None, **words: Any) -> Response:
        by = api.user_of(self.request)
        records.require_role(by, Role.ENGINEER)
        return Response(ReportTaskSerializer(making.start(project, old, contents, by=by, **words)).data, 202)

    @extend_schema(
        parameters=[OpenApiParameter("task", OpenApiTypes.UUID, "path")], responses=ReportTaskSerializer, filters=False
    )
    @action(detail=False, url_path="tasks/<uuid:task>", permission_classes=[api.IsStaff])
    def task(self, request: Request, task: str) -> Response:
        """How far a report that you began in the background has come."""
        job = get_object_or_404(api.user_of(request).jobs.defer("file"), pk=task)
        job.progress_pct = LIVE_PROGRESS.get(job.pk, job.progress_pct)
        return Response(ReportTaskSerializer(job).data)

    @extend_schema(request=Issue, responses=PDF)
    @action(["post"], detail=False)
    def preview(self, request: Request) -> HttpResponse:
        """What would be issued, unnumbered and unsealed."""
        values = api.valid(Issue, request)
        remarks = values.pop("remarks")
        if values.pop("background", False):
            raise serializers.ValidationError({"background": "A preview is made at once."})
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

    @extend_schema(request=Amendment, responses={201: CertificateSerializer, 202: ReportTaskSerializer})
    @action(["post"], detail=True)
    def amend(self, request: Request, pk: str) -> Response:
        """Issue a revision from the results as they now stand."""
        old = self.get_object()
        values = api.valid(Amendment, request)
        values["site"] = request.build_absolute_uri("/")
        contents = take_contents(values, old.kind, [old.sample] if old.sample else [], old.chosen)
        if values.pop("background", False):
            return self._start(old.project, old, contents, **values)
        return self.answer(services.amend(old, by=api.user_of(request), contents=contents, **values), 201)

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
