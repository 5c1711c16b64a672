"""Random work through the services, with the promises of a certificate checked after every step.

The checks read what the documents print, and not the facts by which certificates are marked.
SOILBENCH_STATEFUL_EXAMPLES makes the run longer.
"""

import json
import os
from contextlib import ExitStack, contextmanager
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from accounts import services as accounts
from accounts.models import User
from exchange.importing import import_file
from exchange.report import Options
from reports import amendments, clients, services
from reports.documents.paper import snapshot_of
from reports.integrity import verify
from reports.models import Certificate
from samples import services as samples
from samples.merging import merge_boreholes
from samples.models import Borehole, Sample
from soilcalc.working_notes import without_working_notes
from tests.cast import CLAY_SIEVE, cbr, core, fresh, liquid_limit, peak_at, tin
from tests_app.models import TestRecord
from tests_app.services import corrections, judgements, review

SITE = "http://lab.test"
SHEETS = {
    "casagrande": [liquid_limit(value) for value in (34, 45, 61)],
    "plastic_limit": [{"tins": [tin(value)]} for value in (18, 20, 30)],
    "sieve": [CLAY_SIEVE | {"dry_mass_g": mass} for mass in ("200", "100", "300")],
    "cbr": [cbr(14.8, soaking_days="0"), cbr(5, soaking_days="4"), cbr(9, soaking_days="4")],
    "compaction": [peak_at(1.9), peak_at(2.0, "heavy"), peak_at(1.984, "heavy")],
    "core_cutter": [core(value) for value in (1.5, 1.923, 1.96)],
}
LIMITS = [
    {"quantity": "liquid_limit_pct", "most": 50},
    {"quantity": "liquid_limit_pct", "most": 40},
    {"quantity": "cbr_pct", "least": 8},
    {"quantity": "cbr_pct", "least": 8, "condition": "soaked"},
    {"quantity": "compaction_pct", "least": 97},
    {"quantity": "water_content_pct", "least": 8, "most": 12},
]
FIELD_RESULTS = ("compaction_pct", "water_content_pct")
THEIR_LIMITS = """"GROUP","LLPL"
"HEADING","LOCA_ID","SAMP_TOP","SAMP_REF","SAMP_TYPE","SAMP_ID","SPEC_REF","SPEC_DPTH","LLPL_LL","LLPL_PL"
"UNIT","","m","","","","","m","%","%"
"TYPE","X","X","X","X","X","X","X","X","X"
"DATA","{borehole}","{depth}","{reference}","","","1","","{liquid_limit}","21"
"""
any_one = st.integers(0, 11)
methods = st.sampled_from(list(SHEETS))


def pick(records, index):
    records = list(records)
    if not records:
        raise ValidationError("There is none.")
    return records[index % len(records)]


def true_verdict(kind, tests, limits):
    """Of one sample's tests, as the attached data gives them."""
    in_field = kind == "field_density" or (kind == "project" and all(one["method"] == "core_cutter" for one in tests))
    outcomes = set()
    for limit in limits:
        texts = []
        for test in tests:
            is_soaked = test["results"].get("soaking_days", 0) > 0 if test["method"] == "cbr" else False
            if limit.quantity in test["reported"] and (is_soaked or not limit.condition):
                texts.append(test["reported"][limit.quantity])
        if (in_field and limit.quantity not in FIELD_RESULTS) or (limit.quantity == "compaction_pct" and not texts):
            continue
        for text in texts or [None]:
            if text is None:
                outcomes.add("incomplete")
            else:
                is_within = (limit.least or 0) <= Decimal(text) <= (limit.most or 1000)
                outcomes.add("pass" if is_within else "fail")
    return outcomes


def worst(outcomes):
    return next((word for word in ("fail", "incomplete", "pass") if word in outcomes), None)


def as_printed(statements, attached):
    tests = [test for sample in attached for test in sample["tests"]]
    return statements, {test["id"]: (test["results"], test["tested_on"]) for test in tests}


class Laboratory(RuleBasedStateMachine):
    def __init__(self, lab):
        super().__init__()
        self.lab = lab
        self.stack = ExitStack()
        self.stack.enter_context(transaction.atomic())
        self.stood = {}  # by certificate: what it would have printed when the engineer let it stand
        self.issued = {}  # by certificate: who had tested

    def teardown(self):
        transaction.set_rollback(True)
        self.stack.close()

    @contextmanager
    def trying(self):
        """A service may refuse; it may not crash, or leave half of its work."""
        try:
            with transaction.atomic():
                yield
        except (ValidationError, PermissionDenied):
            pass

    @property
    def project(self):
        return fresh(self.lab.project)

    def sample(self, index):
        return pick(Sample.objects.order_by("number"), index)

    def test(self, index, *statuses):
        return pick(TestRecord.objects.filter(status__in=statuses).order_by("created_at"), index)

    def certificate(self, index, **filters):
        return pick(Certificate.objects.filter(status="current", **filters).order_by("issued_at"), index)

    def would_print(self, certificate):
        try:
            draft = services.compose(
                certificate.kind, self.project, list(certificate.samples.all()), replaces=certificate
            )
        except ValidationError:
            return None
        testers = {name for test in draft.tests for name in test.testers}
        return *as_printed(draft.statements, json.loads(json.dumps(draft.as_data()))), testers

    @initialize(limit=st.sampled_from(LIMITS))
    def begin_with_certified_work(self, limit):
        lab = self.lab
        samples.save_borehole(None, by=lab.technician, project=self.project, name="BH2")
        samples.set_limit(self.project, by=lab.engineer, **limit)
        clay = lab.clay(45, lab.sample(client_reference="A"))
        reference = lab.approved("compaction", peak_at(2.0, "heavy"), clay)
        spot = lab.approved("core_cutter", core(1.96), lab.sample(client_reference="B"), compaction_test=reference)
        lab.sample(client_reference="C")
        self.issue("sample", 0)
        services.issue("field_density", self.project, [spot.sample], by=lab.engineer, site=SITE)

    @rule(sample=any_one, method=methods)
    def order(self, sample, method):
        with self.trying():
            self.lab.order(method, self.sample(sample))

    @rule(test=any_one, sheet=any_one, link=st.booleans(), how_far=st.sampled_from(["approve", "submit", "save"]))
    def enter(self, test, sheet, link, how_far):
        with self.trying():
            self.fill(self.test(test, "ordered", "draft", "returned"), sheet, link, how_far)

    @rule(sample=any_one, method=methods, sheet=any_one, link=st.booleans())
    def run_another(self, sample, method, sheet, link):
        with self.trying():
            self.fill(self.lab.order(method, self.sample(sample)), sheet, link, "approve")

    def fill(self, test, sheet, link, how_far):
        references = TestRecord.objects.filter(method="compaction").current()
        details = {"compaction_test": pick(references, sheet)} if link and test.method == "core_cutter" else {}
        self.lab.save(test, pick(SHEETS[test.method], sheet), reason="Again", **details)
        if how_far != "save":
            self.lab.submit(test)
        if how_far == "approve":
            self.lab.approve(test)

    @rule(sample=any_one, liquid_limit=st.sampled_from([38, 55]))
    def import_results(self, sample, liquid_limit):
        with self.trying():
            one = self.sample(sample)
            names = {"borehole": one.borehole.name, "depth": one.depth_top_m, "reference": one.client_reference}
            content = THEIR_LIMITS.format(liquid_limit=liquid_limit, **names).encode()
            report = import_file(content, "theirs.ags", "P1", by=self.lab.engineer, options=Options(), dry_run=False)
            assert report["applied"], report["problems"]

    @rule(test=any_one)
    def approve(self, test):
        with self.trying():
            self.lab.approve(self.test(test, "submitted", "imported"))

    @rule(
        test=any_one,
        step=st.sampled_from([review.return_test, review.reopen, review.retest, review.cancel, judgements.choose_run]),
    )
    def review(self, test, step):
        status = {review.return_test: "submitted", review.cancel: "returned"}.get(step, "approved")
        with self.trying():
            step(self.test(test, status), by=self.lab.engineer, seen_version=None, reason="In doubt")

    @rule(test=any_one, sheet=any_one, by_retest=st.booleans())
    def correct(self, test, sheet, by_retest):
        with self.trying():
            old = self.test(test, "approved")
            if not old.other_laboratory:
                (self.lab.retest if by_retest else self.lab.correct)(old, pick(SHEETS[old.method], sheet))

    @rule()
    def take_up_changed_sources(self):
        for test in TestRecord.objects.exclude(review_flag="").order_by("created_at"):
            with self.trying():
                review.recalculate_flagged(test, by=self.lab.engineer, seen_version=None)
                self.lab.approve(test)

    @rule(sample=any_one, system=st.sampled_from(["IS", "ASTM"]), symbol=st.sampled_from(["CL", "OI", ""]))
    def overrule(self, sample, system, symbol):
        with self.trying():
            review.overrule_class(
                self.sample(sample), by=self.lab.engineer, system=system, symbol=symbol, reason="By eye"
            )

    @rule(
        sample=any_one,
        change=st.sampled_from(
            [
                {"depth_top_m": Decimal(3)},
                {"depth_top_m": Decimal("1.5")},
                {"organic": "peat"},
                {"condition": "Leaking"},
                {"sample_type": "U"},
                {"colour": "Grey"},
            ]
        ),
    )
    def edit_sample(self, sample, change):
        with self.trying():
            samples.change_sample(self.sample(sample), by=self.lab.technician, **change)

    @rule(what=st.sampled_from(["name", "level", "site", "specification", "address", "email", "setting", "letterhead"]))
    def edit_the_rest(self, what):
        lab, borehole = self.lab, Borehole.objects.earliest("created_at")
        edits = {
            "name": lambda: samples.save_borehole(borehole, by=lab.technician, name=borehole.name + "a"),
            "level": lambda: samples.save_borehole(borehole, by=lab.technician, ground_level_m=Decimal(9)),
            "site": lambda: samples.save_project(self.project, by=lab.engineer, site="Weir"),
            "specification": lambda: samples.save_project(self.project, by=lab.engineer, specification="Clause 4"),
            "address": lambda: accounts.save_client(fresh(lab.company), by=lab.manager, address="1 Road"),
            "email": lambda: accounts.save_client(fresh(lab.company), by=lab.manager, email="office@example.org"),
            "setting": lambda: lab.settings(calculation={"high_plasticity_above": "30", "liquid_limit_tolerance": "1"}),
            "letterhead": lambda: lab.settings(address="2 Road"),
        }
        edits[what]()

    @rule(what=st.sampled_from(["move", "move", "merge", "cancel"]), one=any_one, other=any_one)
    def put_the_register_right(self, what, one, other):
        how = {"by": self.lab.engineer, "reason": "A slip"}
        with self.trying():
            if what == "move":
                test = self.test(one, "draft", "submitted", "approved")
                corrections.move_readings(test, to=self.sample(other), seen_version=None, **how)
            elif what == "merge":
                boreholes = Borehole.objects.order_by("created_at")
                merge_boreholes(boreholes.first(), into=boreholes.last(), **how)
            else:
                corrections.cancel_sample(self.sample(one), **how)

    @rule(limit=st.sampled_from([*LIMITS, None]))
    def set_limit(self, limit):
        with self.trying():
            if limit:
                samples.set_limit(self.project, by=self.lab.engineer, **{"least": None, "most": None} | limit)
            else:
                samples.remove_limit(pick(self.project.limits.filter(is_active=True), 0), by=self.lab.engineer)

    @rule(in_one_step=st.booleans())
    def change_client(self, in_one_step):
        lab = self.lab
        other = lab.other_company if self.project.client == lab.company else lab.company
        if in_one_step:
            clients.correct_client(self.project, client=fresh(other), by=lab.engineer, site=SITE, reason="In error")
        else:
            samples.save_project(self.project, by=lab.technician, client=fresh(other))

    @rule(kind=st.sampled_from(["sample", "field_density", "project"]), sample=any_one)
    def issue(self, kind, sample):
        with self.trying():
            services.issue(kind, self.project, [self.sample(sample)], by=self.lab.engineer, site=SITE)

    @rule(certificate=any_one, how=st.sampled_from(["amend", "amend", "stand", "withdraw"]))
    def settle(self, certificate, how):
        with self.trying():
            if how == "withdraw":
                services.withdraw(self.certificate(certificate), by=self.lab.engineer, reason="In doubt")
            elif how == "amend":
                self.lab.amend(self.certificate(certificate, needs_amendment=True))
            else:
                one = self.certificate(certificate, needs_amendment=True)
                amendments.let_stand(one, by=self.lab.engineer, reason="Immaterial")
                self.stood[one.pk] = self.would_print(one)

    @invariant()
    def a_certificate_is_marked_just_when_it_would_now_say_otherwise(self):
        for certificate in Certificate.objects.filter(status="current"):
            snapshot, now = snapshot_of(certificate), self.would_print(certificate)
            testers = self.issued.setdefault(certificate.pk, now and now[2])
            says_the_same = now == (*as_printed(snapshot["statements"], snapshot["samples"]), testers)
            if certificate.pk in self.stood:
                assert not (certificate.needs_amendment and now == self.stood[certificate.pk])
                assert certificate.needs_amendment or now is not None
            else:
                assert certificate.needs_amendment != says_the_same, (certificate.facts.differences, now, snapshot)

    @invariant()
    def no_pass_stands_over_a_failing_or_unjudged_result(self):
        limits = list(self.project.limits.filter(is_active=True))
        for certificate in Certificate.objects.filter(status="current", needs_amendment=False).exclude(
            pk__in=self.stood
        ):
            outcomes = set()
            for sample in certificate.samples.all():
                tests = sample.tests.filter(status="approved").values("method", "results", "reported")
                tests = tests.filter(method="core_cutter") if certificate.kind == "field_density" else tests
                outcomes |= true_verdict(certificate.kind, list(tests), limits)
            assert certificate.verdict == worst(outcomes)

    @invariant()
    def no_client_sees_what_was_not_certified_to_them(self):
        for user in User.objects.exclude(client=None):
            certificates = list(Certificate.objects.visible_to(user))
            assert {one.client_id for one in certificates} <= {user.client_id} & {self.project.client_id}
            stated = [
                (test["id"], test["results"], test["reported"])
                for certificate in certificates
                if certificate.is_current
                for sample in snapshot_of(certificate)["samples"]
                for test in sample["tests"]
            ]
            for test in TestRecord.objects.visible_to(user):
                assert (str(test.pk), test.results, without_working_notes(test.reported)) in stated

    @invariant()
    def the_records_verify(self):
        assert verify()[0] == []


@pytest.mark.slow
def test_whatever_is_done_no_certificate_says_what_is_not_so(lab):
    examples = int(os.environ.get("SOILBENCH_STATEFUL_EXAMPLES", "5"))
    length = settings(max_examples=examples, stateful_step_count=30, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Laboratory(lab), settings=length)
