"""How a project's earthworks stand: each material's places and lots, for its page and its chart."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Exists, OuterRef

from accounts.models import Laboratory
from samples.models import Material, Project
from soilcalc.charts import earthworks
from soilcalc.charts.chart import Chart, Link
from soilcalc.charts.converted import in_units
from soilcalc.charts.earthworks import FAIL, PASS, UNTESTED, WAITING, Place, Stretch
from tests_app.models import Lot, SampleSummary
from tests_app.services import lots
from tests_app.services.lots import JudgedLot

MOST_CHARTED = 2000
MOST_LOTS = 200
_USUAL_SPACING_M = 100
Window = tuple[Decimal | None, Decimal | None]  # of chainage


@dataclass(frozen=True)
class Standing:
    project: Project
    material: Material | None
    places: list[Place]
    counts: Counter[str]
    lots: list[JudgedLot]

    @property
    def name(self) -> str:
        return self.material.name if self.material else "No material"

    @property
    def tally(self) -> str:
        total = sum(self.counts.values())
        if not total:
            return "No field test yet."
        words = {PASS: "pass", FAIL: "fail", WAITING: "with no verdict yet"}
        counts = ", ".join(f"{self.counts[state]} {word}" for state, word in words.items() if self.counts[state])
        latest = "The latest places" if total == MOST_CHARTED else "Places"
        return f"{latest}, each judged singly: {counts}."

    def chart(self) -> Chart | None:
        stretches = [
            Stretch(one.lot.layer, float(one.lot.from_chainage_m), float(one.lot.to_chainage_m), _state_of(one))
            for one in self.lots
        ]
        spacing_m = float(self.material.test_spacing_m) if self.material else _USUAL_SPACING_M
        chart = earthworks.describe_layers(self.name, self.places, stretches, spacing_m)
        converter = self.project.unit_system.converter()
        return chart and earthworks.with_chainages(in_units(chart, converter, has_names=True))


def _state_of(judged: JudgedLot) -> str:
    if not judged.places and not judged.waiting_count:
        return UNTESTED
    return judged.verdict or WAITING


def standing(project: Project, material: Material | None, window: Window, laboratory: Laboratory) -> Standing:
    """From the tests that have been submitted, approved or not."""
    tests = lots.field_tests().filter(sample=OuterRef("sample"))
    summaries = SampleSummary.objects.filter(Exists(tests), sample__project=project, sample__material=material)
    in_force = Lot.objects.filter(material=material, is_active=True).select_related("material__project")
    from_m, to_m = window
    if from_m is not None:
        summaries = summaries.filter(sample__borehole__chainage_m__gte=from_m)
        in_force = in_force.filter(to_chainage_m__gt=from_m)
    if to_m is not None:
        summaries = summaries.filter(sample__borehole__chainage_m__lte=to_m)
        in_force = in_force.filter(from_chainage_m__lt=to_m)
    summaries = summaries.annotate(was_rerolled=Exists(tests.filter(rerollings__gt=0)))
    places = []
    counts: Counter[str] = Counter()
    for summary in summaries.select_related("sample__borehole").order_by("-sample__number")[:MOST_CHARTED]:
        sample = summary.sample
        sample.project = project
        state = summary.field_verdict or WAITING
        counts[state] += 1
        if sample.borehole.chainage_m is None or sample.layer is None:
            continue
        compaction_pct = summary.values["reported"].get("compaction_pct")
        title = f"{sample.number}, {sample.place}" + (f": {compaction_pct} %" if compaction_pct else "")
        link = Link(title, sample.get_absolute_url())
        places.append(
            Place(float(sample.borehole.chainage_m), sample.layer, state, link, sample.side, summary.was_rerolled)
        )
    latest_lots = sorted(in_force.order_by("-created_at")[:MOST_LOTS], key=lambda lot: (lot.layer, lot.from_chainage_m))
    return Standing(project, material, places, counts, lots.as_they_stand(latest_lots, laboratory))
