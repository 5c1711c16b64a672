"""Random earthworks control, with a field density certificate's promises checked after every step."""

import json
import os
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from statistics import mean, stdev

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from reports import services
from reports.documents.paper import snapshot_of
from reports.integrity import verify
from reports.models import Certificate
from samples import services as samples
from samples.models import Material, Sample
from tests.cast import fresh, peak_at
from tests.reports.test_any_work import any_one, as_printed, pick
from tests.road import Road
from tests_app.models import Lot, TestRecord
from tests_app.services import corrections, in_bulk, lots, materials

percentages = st.sampled_from([94, 96.5, 98, 99.5])


def least_pct(sample):
    return sample.material.limits.get(is_active=True).least


def deciding_pct(sample):
    tests = list(sample.tests.filter(status="approved"))
    last = max((test.rerollings for test in tests), default=0)
    return [Decimal(test.reported["compaction_pct"]) for test in tests if test.rerollings == last]


def true_verdict(places):
    """The lots here never meet, so a place is in at most one."""
    outcomes = set()
    for place in places:
        chainage_m = place.borehole.chainage_m
        same_layer = {"material": place.material, "layer": place.layer}
        lot = Lot.objects.filter(from_chainage_m__lte=chainage_m, to_chainage_m__gte=chainage_m, **same_layer).first()
        values = deciding_pct(place)
        if lot:
            within = Sample.objects.filter(
                borehole__chainage_m__range=(lot.from_chainage_m, lot.to_chainage_m), **same_layer
            )
            values = [value for other in within for value in deciding_pct(other)]
        if lot and len(values) < lot.least_count:
            outcomes.add("incomplete")
        if lot is None or lot.rule == "each":
            outcomes.add("pass" if min(values) >= least_pct(place) else "fail")
        elif len(values) >= lot.least_count:
            spread = round(stdev(values), 2) if len(values) > 1 else 0
            needed = least_pct(place) + Decimal(1.65 - 1.65 / len(values) ** 0.5) * spread
            outcomes.add("pass" if round(mean(values), 2) >= round(needed, 2) else "fail")
    return next(word for word in ("fail", "incomplete", "pass") if word in outcomes)


class Works(RuleBasedStateMachine):
    def __init__(self, lab):
        super().__init__()
        self.lab = lab
        self.stack = ExitStack()
        self.stack.enter_context(transaction.atomic())

    def teardown(self):
        transaction.set_rollback(True)
        self.stack.close()

    @contextmanager
    def trying(self):
        try:
            with transaction.atomic():
                yield
        except ValidationError:
            pass

    def place(self, index):
        return pick(Sample.objects.exclude(material=None).order_by("number"), index)

    def material(self, index):
        return pick(Material.objects.order_by("created_at"), index)

    def settle_flags(self):
        for source in TestRecord.objects.filter(method="compaction"):
            for test in in_bulk.recalculate_flagged_by(source, by=self.lab.engineer):
                self.lab.approve(test)

    @initialize()
    def begin(self):
        self.road = Road(self.lab)
        self.road.material("Embankment", 95, self.lab.approved("compaction", peak_at(1.96)))
        self.lab.issue_field(self.road.approved(100, 96.5), self.road.approved(200, 99.5))

    @rule(chainage_m=st.sampled_from([100, 300, 700]), pct=percentages, material=any_one, layer=st.integers(1, 2))
    def record(self, chainage_m, pct, material, layer):
        with self.trying():
            self.road.approved(chainage_m, pct, material=self.material(material), layer=layer)

    @rule(place=any_one, pct=percentages)
    def test_again(self, place, pct):
        with self.trying():
            self.road.approved(0, pct, failed=self.place(place).tests.latest("created_at"), request_number="R2")

    @rule(
        start_m=st.sampled_from([0, 600]),
        how=st.sampled_from(["each", "mean"]),
        count=st.integers(1, 3),
        material=any_one,
    )
    def define_a_lot(self, start_m, how, count, material):
        where = {"material": self.material(material), "layer": 1, "from_chainage_m": start_m}
        values = {"name": "A", "to_chainage_m": start_m + 500, "rule": how, "least_count": count}
        lots.save_lot(Lot.objects.filter(**where).first(), by=self.lab.engineer, **where, **values)

    @rule(place=any_one, what=st.sampled_from(["layer", "material", "side", "level", "request", "chainage", "cancel"]))
    def correct_a_place(self, place, what):
        by = self.lab.engineer
        with self.trying():
            sample = self.place(place)
            changes = {
                "layer": {"layer": 3 - sample.layer},
                "material": {"material": Material.objects.exclude(pk=sample.material_id).get()},
                "side": {"side": "left", "offset_m": Decimal(2)},
                "level": {"level_m": Decimal(7)},
                "request": {"request_number": "R9"},
            }
            if what == "chainage":
                chainage_m = (sample.borehole.chainage_m + 610) % 1200
                samples.save_borehole(sample.borehole, by=by, chainage_m=chainage_m)
            elif what == "cancel":
                corrections.cancel_sample(sample, by=by, reason="Twice")
            else:
                samples.change_sample(sample, by=by, **changes[what])
            self.settle_flags()

    @rule(material=any_one, what=st.sampled_from(["name", "spacing", "limit", "reference", "wrong reference"]))
    def change_a_material(self, material, what):
        one, by = self.material(material), self.lab.engineer
        if what == "name":
            samples.save_material(one, by=by, name=f"{one.name}s")
        elif what == "spacing":
            samples.save_material(one, by=by, test_spacing_m=one.test_spacing_m + 1)
        elif what == "limit":
            samples.set_limit(one.project, by=by, material=one, quantity="compaction_pct", least=96)
        else:
            other = TestRecord.objects.filter(method="compaction").exclude(pk=one.reference.test_id).get()
            materials.set_reference(one, other, by=by, also_earlier=what != "reference", reason="Another pit")
            self.settle_flags()

    @rule(place=any_one)
    def issue(self, place):
        with self.trying():
            self.lab.issue_field(self.place(place).tests.first())

    @rule()
    def amend(self):
        for certificate in Certificate.objects.filter(status="current", needs_amendment=True):
            with self.trying():
                self.lab.amend(certificate)

    @invariant()
    def a_certificate_is_marked_just_when_it_would_now_say_otherwise(self):
        for certificate in Certificate.objects.filter(status="current"):
            places = list(certificate.samples.all())
            snapshot = snapshot_of(certificate)
            now = None
            if places:
                draft = services.compose(certificate.kind, fresh(self.lab.project), places, replaces=certificate)
                now = as_printed(draft.statements, json.loads(json.dumps(draft.as_data())))
            says_the_same = now == as_printed(snapshot["statements"], snapshot["samples"])
            assert certificate.needs_amendment != says_the_same, certificate.facts.differences
            if says_the_same:
                assert certificate.verdict == true_verdict(places)

    @invariant()
    def the_records_verify(self):
        assert verify()[0] == []


@pytest.mark.slow
def test_whatever_is_done_on_the_road_no_certificate_says_what_is_not_so(lab):
    examples = int(os.environ.get("SOILBENCH_STATEFUL_EXAMPLES", "3"))
    length = settings(max_examples=examples, stateful_step_count=25, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Works(lab), settings=length)
