"""API routes for calculating, and for tests at every step."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, views, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import api
from accounts.audit import audited
from accounts.models import AuditEntry, Laboratory, User
from samples.api import Samples, SampleSerializer, ScopedViewSet
from samples.models import Sample
from soilcalc.classification.systems import SYSTEMS
from soilcalc.errors import Refusal
from soilcalc.interface import calculate
from soilcalc.registry import orderable_methods
from soilcalc.working_notes import without_working_notes
from tests_app.api_schema import READINGS, reference
from tests_app.models import Equipment, SampleSummary, Suite, TestRecord
from tests_app.services import corrections, failures, in_bulk, judgements, orders, review, verdicts, worksheets
from tests_app.services.locks import lock


class CalculateView(views.APIView):
    @extend_schema(request={"application/json": reference("Calculation")}, responses={200: reference("Outcome")})
    def post(self, request: Request) -> Response:
        """Work out one set of readings, with the laboratory's settings. Nothing is stored."""
        answer = calculate(request.data, Laboratory.current().settings)
        return Response(answer, 400 if "errors" in answer else 200)


@extend_schema_field(READINGS)
class ReadingsField(serializers.JSONField):
    pass


class _ToldField(serializers.JSONField):
    def to_representation(self, value: Any) -> Any:
        return without_working_notes(value)


class ReportedTestSerializer(serializers.ModelSerializer[TestRecord]):
    """What a client may read: the results that a certificate gave them."""

    title = serializers.CharField(source="run_title", help_text="With what tells this run apart.")
    reported = _ToldField()

    class Meta:
        model = TestRecord
        fields = [
            "id",
            "sample",
            "method",
            "standard",
            "status",
            "tested_on",
            "results",
            "reported",
            "other_laboratory",
            "specimen",
            "title",
            "rerollings",
        ]


class TestSerializer(ReportedTestSerializer):
    reported = serializers.JSONField()  # type: ignore[assignment]
    readings = serializers.JSONField(help_text="As typed, finished or not.")
    entered_by = serializers.ListField(child=serializers.CharField(), source="testers")

    class Meta(ReportedTestSerializer.Meta):
        fields = [
            *ReportedTestSerializer.Meta.fields,
            "version",
            "assignee",
            "due_on",
            "instructions",
            "readings",
            "choices",
            "warnings",
            "supplied",
            "deviations",
            "compaction_test",
            "equipment_used",
            "entered_by",
            "comment",
            "approved_at",
            "approved_by",
            "self_approved",
            "review_flag",
            "replaces",
            "is_chosen",
            "request_number",
            "failure_closed",
            "calculation_version",
        ]


class Assignment(api.Strict):
    assignee = api.related(User.objects.all(), required=False, allow_null=True)
    due_on = serializers.DateField(required=False)


class Worksheet(Assignment):
    readings = ReadingsField(required=False, help_text="The whole sheet, which may be unfinished.")
    tested_on = serializers.DateField(required=False)
    deviations = serializers.CharField(required=False, allow_blank=True, max_length=1000)
    specimen = serializers.CharField(required=False, allow_blank=True, max_length=60)
    compaction_test = api.related(TestRecord.objects.all(), required=False, allow_null=True)
    equipment = serializers.ListField(
        child=api.related(Equipment.objects.all()), required=False, help_text="Its constants fill blank readings."
    )


class NewTest(Worksheet):
    sample = api.related(Sample.objects.all())
    method = serializers.ChoiceField([method.key for method in orderable_methods()])


class TestChange(Worksheet, api.Versioned):
    reason = serializers.CharField(required=False, max_length=1000, help_text="Needed once a test has been submitted.")


class Order(Assignment):
    samples = serializers.ListField(child=api.related(Sample.objects.all()), min_length=1, max_length=500)
    methods = serializers.ListField(child=serializers.CharField(), required=False)
    suite = serializers.CharField(required=False, help_text="A suite's name, such as Classification.")


class Choices(api.Reasoned):
    choices = serializers.DictField(
        help_text='By path, such as {"origin_mm": 1.5} or {"trials.3.excluded": true}. Null resets one.'
    )


class Rerolling(api.Versioned):
    reason = serializers.CharField(required=False, max_length=1000)
    request_number = serializers.CharField(required=False, max_length=60)


class Move(api.Reasoned):
    to = api.related(Sample.objects.all())


def _step(service: Callable[..., Any], name: str, body: type[api.Versioned], summary: str) -> Any:
    def step(self: "Tests", request: Request, pk: str) -> Response:
        test = self.get_object()
        return self.answer(service(test, by=request.user, **api.valid(body, request)) or test)

    step.__name__, step.__doc__ = f"step_{name}", summary
    described = extend_schema(request=body, responses=TestSerializer, operation_id=f"tests_{name}")
    return described(action(["post"], detail=True, url_path=name, url_name=name)(step))


class Tests(ScopedViewSet):
    """Tests. A client reads only the results that have been certified to them."""

    queryset = TestRecord.objects.order_by("created_at", "pk")
    serializer_class = TestSerializer
    filterset_class = api.filters(
        TestRecord, "method", "status", sample="sample", project="sample__project", assignee="assignee"
    )

    def get_serializer_class(self) -> type[serializers.BaseSerializer[Any]]:
        is_client = isinstance(self.request.user, User) and not self.request.user.is_lab_staff
        return ReportedTestSerializer if is_client and not getattr(self, "swagger_fake_view", False) else TestSerializer

    @extend_schema(request=NewTest, responses={201: TestSerializer})
    @audited()
    def create(self, request: Request) -> Response:
        """Order one test, with its readings if they are at hand."""
        values = api.valid(NewTest, request)
        (test,) = orders.order_tests(
            [values.pop("sample")], [values.pop("method")], by=api.user_of(request), again=True
        )
        return self.answer(self._change(test, values), 201)

    @extend_schema(request=TestChange, responses=TestSerializer)
    @audited()
    def partial_update(self, request: Request, pk: str) -> Response:
        """Save readings, assign, or set the due date. An impossible reading refuses the whole change."""
        values = api.valid_change(TestChange, request)
        return self.answer(self._change(lock(self.get_object(), values.pop("seen_version")), values))

    def _change(self, test: TestRecord, values: dict[str, Any]) -> TestRecord:
        by = api.user_of(self.request)
        if assignment := {name: values.pop(name) for name in ("assignee", "due_on") if name in values}:
            orders.assign([test], by=by, **assignment)
        if not values:
            return test
        try:
            readings = worksheets.with_constants(
                test, values.pop("readings", test.readings), values.get("equipment", ())
            )
            worksheets.save_readings(test, readings, by=by, seen_version=None, **values).refuse_errors()
        except Refusal as refusal:
            raise refusal.within("readings") from None
        return test

    @extend_schema(request=Order, responses={201: TestSerializer(many=True)})
    @action(["post"], detail=False, pagination_class=None, filter_backends=[])
    def order(self, request: Request) -> Response:
        """Order tests or a suite for many samples. A test that a sample already has is passed over."""
        values = api.valid(Order, request)
        suites: dict[str, Any] = {name.casefold(): methods for name, methods in Suite.offered().items()} | {"": []}
        if (suite := suites.get(values.pop("suite", "").casefold())) is None:
            raise serializers.ValidationError({"suite": "There is no such suite."})
        values["methods"] = [*suite, *values.get("methods", ())]
        return Response(TestSerializer(orders.order_tests(by=api.user_of(request), **values), many=True).data, 201)

    @extend_schema(request=None, responses=TestSerializer(many=True))
    @action(["post"], detail=True, url_path="recalculate-flagged", pagination_class=None, filter_backends=[])
    def recalculate_flagged(self, request: Request, pk: str) -> Response:
        """Recalculate every approved test that this one's change has flagged; answers with those."""
        done = in_bulk.recalculate_flagged_by(self.get_object(), by=api.user_of(request))
        return Response(TestSerializer(done, many=True).data)

    @extend_schema(responses=TestSerializer(many=True))
    @action(
        detail=False,
        permission_classes=[api.IsStaff],
        pagination_class=None,
        filter_backends=[],
        url_path="open-failures",
    )
    def open_failures(self, request: Request) -> Response:
        """The oldest 500 field tests that have failed, and have been neither passed after re-rolling nor closed."""
        failed = [failure.test for failure in failures.open_failures(Laboratory.current())]
        return Response(TestSerializer(failed, many=True).data)

    step_submit = _step(review.submit, "submit", api.Versioned, "Send a finished sheet for review.")
    step_recall = _step(review.recall, "recall", api.Reasoned, "Take back a submitted sheet.")
    step_approve = _step(review.approve, "approve", api.Versioned, "Approve and lock the readings.")
    step_return = _step(review.return_test, "return", api.Reasoned, "Return a submitted test to the bench.")
    step_reopen = _step(review.reopen, "reopen", api.Reasoned, "Unlock an approved test.")
    step_recalculate = _step(review.recalculate_flagged, "recalculate", api.Versioned, "Take up a changed source.")
    step_retest = _step(review.retest, "retest", api.Reasoned, "Replace this run; answers with the new test.")
    step_cancel = _step(review.cancel, "cancel", api.Reasoned, "Cancel a test.")
    step_choices = _step(judgements.make_choices, "choices", Choices, "Set an origin, or leave out a point.")
    step_choose = _step(judgements.choose_run, "choose", api.Reasoned, "Have this run stand for the sample.")
    step_reroll = _step(failures.reroll, "reroll", Rerolling, "Test a failed place again; answers with the new test.")
    step_close = _step(failures.close, "close", api.Reasoned, "Close a failure that is not to be re-rolled.")
    step_move = _step(corrections.move_readings, "move", Move, "Move the readings to the right sample.")


class Overruling(api.Strict):
    system = serializers.ChoiceField([str(system) for system in SYSTEMS])
    symbol = serializers.CharField(max_length=12, allow_blank=True, help_text="Blank restores the calculated class.")
    name = serializers.CharField(max_length=150, required=False, allow_blank=True)
    reason = serializers.CharField(max_length=500)


class HistorySerializer(serializers.ModelSerializer[AuditEntry]):
    class Meta:
        model = AuditEntry
        fields = ["number", "at", "user_name", "action", "subject_name", "changes", "reason"]


class TestedSamples(Samples):
    """Samples. The laboratory number is given on registration."""

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True, permission_classes=[api.IsStaff])
    def summary(self, request: Request, pk: str) -> Response:
        """The curve, indices, classes, checks and verdict from the sample's current tests, approved or not."""
        sample = self.get_object()
        summary = SampleSummary.of(sample)
        tests, requirements = list(sample.tests.current()), sample.requirements()
        judgement = verdicts.of_sample(sample, tests, summary.values, requirements, Laboratory.current())
        state = {"progress": summary.progress, "is_provisional": summary.is_provisional}
        return Response(summary.data | state | {"verdict": judgement.verdict, "judged": judgement.lines})

    @extend_schema(request=api.Reasoned, responses=SampleSerializer)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Cancel the sample and its tests."""
        sample = self.get_object()
        return self.answer(
            corrections.cancel_sample(sample, by=api.user_of(request), **api.valid(api.Reasoned, request))
        )

    @extend_schema(request=Overruling, responses=OpenApiTypes.OBJECT)
    @action(["post"], detail=True)
    def overrule(self, request: Request, pk: str) -> Response:
        """Overrule a calculated class; answers with the summary."""
        review.overrule_class(self.get_object(), by=api.user_of(request), **api.valid(Overruling, request))
        return self.summary(request, pk)

    @extend_schema(responses=HistorySerializer(many=True), filters=False)
    @action(detail=True, permission_classes=[api.IsStaff])
    def history(self, request: Request, pk: str) -> Response:
        """Every change to the sample and its tests, oldest first."""
        entries = AuditEntry.objects.filter(sample_id=self.get_object().pk).order_by("number")
        return self.get_paginated_response(HistorySerializer(self.paginate_queryset(entries), many=True).data)


class EquipmentSerializer(serializers.ModelSerializer[Equipment]):
    class Meta:
        model = Equipment
        fields = ["id", "kind", "code", "description", "calibrated_on", "due_on", "constants", "is_active"]


class EquipmentRegister(viewsets.ReadOnlyModelViewSet[Equipment]):
    """The equipment register."""

    queryset = Equipment.objects.order_by("kind", "code")
    serializer_class = EquipmentSerializer
    permission_classes = [api.IsStaff]
    lookup_value_converter = "uuid"
