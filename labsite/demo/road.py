"""The demonstration's road: materials, lots, a re-rolled place, an open failure and a stony fill."""

from decimal import Decimal
from itertools import cycle
from typing import TYPE_CHECKING
from uuid import uuid4

from labsite.demo import plan
from labsite.demo.soils import SOILS
from reports import services as reports
from reports.models import Certificate
from samples import services as samples
from samples.models import Material, Project
from soilcalc.errors import Json
from soilcalc.method import table
from tests_app.models import Equipment, TestRecord
from tests_app.services import lots, materials, orders, review, roadside, worksheets

if TYPE_CHECKING:
    from labsite.demo.story import Story

_GRADING = (("20", 80, 100), ("4.75", 45, 100), ("0.425", 20, 90), ("0.075", 10, 70))
_DEFAULT_LIMITS: list[Json] = [
    {"quantity": "cbr_pct", "least": 7, "condition": "soaked"},
    {"quantity": "liquid_limit_pct", "most": 50},
    {"quantity": "plasticity_index", "most": 25},
    *(
        {"quantity": "passing_pct", "size_mm": Decimal(mm), "least": least, "most": most}
        for mm, least, most in _GRADING
    ),
]
_LEAST_COMPACTION_PCT = {"Embankment": 95, "Subgrade": 97, "Sub-base": 98}
_STONY_FILL = {
    "effort": "heavy",
    "oversize_pct": "12",
    "trials": table("water_content_pct dry_density_g_cm3", "6 1.92", "8 2.01", "10 2.05", "12 2.00", "14 1.91"),
}
_DAYS_AGO = {"certified": 6, "approved": 4, "submitted": 1, "oven": 0}


def build(story: "Story", project: Project) -> None:
    engineer = story.engineer
    samples.save_project(project, by=engineer, specification="Contract specification, clause 4 (earthworks)")
    for limit in _DEFAULT_LIMITS:
        samples.set_limit(project, by=engineer, **limit)
    story.investigate(project, plan.BORROW, origin="residual", kind="borrow_area")
    references = {
        "Subgrade": TestRecord.objects.get(sample__project=project, method="compaction"),
        "Embankment": _test_the_stony_fill(story, project),
    }
    by_name = {}
    for name, least_pct in _LEAST_COMPACTION_PCT.items():
        material = by_name[name] = materials.save_with_reference(
            None, by=engineer, project=project, name=name, test_spacing_m=200, reference=references.get(name)
        )
        samples.set_limit(project, by=engineer, material=material, quantity="compaction_pct", least=least_pct)
    samples.set_limit(
        project, by=engineer, material=by_name["Subgrade"], quantity="water_from_optimum_pct", least=-2, most=1
    )
    # The embankment takes any soil that bears enough.
    embankment = samples.save_material(by_name["Embankment"], by=engineer, inherits_limits=False)
    samples.set_limit(project, by=engineer, material=embankment, quantity="cbr_pct", least=5, condition="soaked")
    samples.change_sample(references["Embankment"].sample, by=engineer, material=embankment)
    for name, material_name, layer, from_m, to_m, rule, count in plan.LOTS:
        stretch = {"from_chainage_m": from_m, "to_chainage_m": to_m, "layer": layer}
        lots.save_lot(
            None, by=engineer, material=by_name[material_name], name=name, rule=rule, least_count=count, **stretch
        )
    _test_the_layers(story, project, by_name)


def _test_the_stony_fill(story: "Story", project: Project) -> TestRecord:
    """With a CBR of three moulds, read at the design density."""
    row = {
        "borehole": project.boreholes.get(name="Borrow area 1"),
        "client_reference": "006",
        "depth_top_m": Decimal("2.5"),
        "sample_type": "B",
        "description": SOILS["moorum"].description,
        "sampled_on": story.ago(11),
        "received_on": story.ago(10),
    }
    (sample,) = samples.register_samples(project, [row], by=story.technician)
    compaction, cbr = orders.order_tests([sample], ["compaction", "cbr"], by=story.engineer, assignee=story.technician)
    moulds = []
    for dry_g_cm3, cbr_pct, swell_mm in ((1.87, 9.5, 0.52), (1.97, 17, 0.38), (2.06, 27, 0.27)):
        weighed = {"mould_g": "6240", "with_soil_g": f"{6240 + 2250 * dry_g_cm3 * 1.1:.0f}", "volume_cm3": "2250"}
        dial = {"initial_dial_mm": "1.00", "final_dial_mm": f"{1 + swell_mm:.2f}"}
        moulds.append(weighed | story.bench.tin(10, 60) | dial | {"trials": story.bench.cbr(cbr_pct, 4)["trials"]})
    sheet = {"specimens": moulds, "soaking_days": "4", "height_mm": "127.3", "design_compaction_pct": "97"}
    for test, readings in ((compaction, _STONY_FILL), (cbr, sheet)):
        worksheets.save_readings(test, readings, by=story.technician, seen_version=None, tested_on=story.ago(8))
        review.submit(test, by=story.technician, seen_version=None)
        review.approve(test, by=story.engineer, seen_version=None)
    return compaction


def _test_the_layers(story: "Story", project: Project, by_name: dict[str, Material]) -> None:
    sides = cycle([("left", Decimal("3.5")), ("centre", None), ("right", Decimal("3.5"))])
    certified = []
    for (name, layer, request_number), places in plan.FIELD_TESTS.items():
        for chainage_m, rollings_pct, stage in places:
            side, offset_m = next(sides)
            level_m = Decimal(548) + Decimal(chainage_m - 12000) / 500 + Decimal("0.25") * layer
            if name == "Subgrade":
                level_m += 1
            place = {"material": by_name[name], "layer": layer, "side": side, "offset_m": offset_m, "level_m": level_m}
            test = None
            for compaction_pct in rollings_pct:
                place["request_number"] = f"{request_number}A" if test else request_number
                test = _record(story, project, Decimal(chainage_m), place, compaction_pct, stage, failed=test)
            if test and stage == "certified":
                certified.append(test.sample)
    reports.issue(Certificate.Kind.FIELD_DENSITY, project, certified, by=story.engineer, site=story.site)


def _record(
    story: "Story",
    project: Project,
    chainage_m: Decimal,
    place: Json,
    compaction_pct: float,
    stage: str,
    failed: TestRecord | None,
) -> TestRecord:
    reference = orders.reference_of(place["material"].pk)
    assert reference
    maximum, optimum_pct = (
        float(reference.reported[f"corrected_{key}"] or reference.reported[key])
        for key in ("max_dry_density_g_cm3", "optimum_water_content_pct")
    )
    water_pct = optimum_pct + story.chance.uniform(-1.5, 0.5)
    readings = story.bench.field_density("sand_replacement", maximum * compaction_pct / 100, water_pct)
    if stage == "oven":
        del readings["trials"][0]["dry_g"]
    made = roadside.FieldTest(
        id=uuid4(),
        method="sand_replacement",
        readings=readings,
        tested_on=story.ago(_DAYS_AGO[stage] - bool(failed)),
        chainage_m=chainage_m,
        place=place,
        failed=failed,
        equipment=list(Equipment.objects.filter(code__in=["P1", "B1", "O1"])),
    )
    test = roadside.record(project, made, by=story.technician)
    if stage in ("approved", "certified"):
        review.approve(test, by=story.engineer, seen_version=None)
    return test
