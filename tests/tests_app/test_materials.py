from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from reports import amendments
from reports.integrity import verify
from samples import services as samples
from samples.models import Material
from soilcalc.chainage import as_chainage, parse_chainage
from tests.cast import Api, cbr, core, fresh, pdf_text, peak_at, run_jobs, signed_in, summary, words_on
from tests.road import Road
from tests_app.services import materials

STONY = {"dry_mass_g": "1000", "sieves": [{"size_mm": mm, "retained_g": g} for mm, g in (("40", "0"), ("19", "200"))]}


@pytest.fixture
def road(lab):
    return Road(lab)


def limits(sample):
    return [f"{one.quantity} {one.wording}" for one in fresh(sample).requirements()]


def verdict(lab, test):
    return Api(lab.engineer)("get", f"samples/{test.sample_id}/summary/").json()["verdict"]


def codes(test):
    return [warning["code"] for warning in fresh(test).warnings]


def test_a_materials_limits_stand_in_place_of_the_projects_and_the_rest_are_inherited(lab, road):
    lab.limit("compaction_pct", least=90)
    lab.limit("liquid_limit_pct", most=50)
    alone = road.material("Sub-base", 98, inherits_limits=False)
    assert limits(lab.sample()) == ["compaction_pct at least 90 %", "liquid_limit_pct at most 50 %"]
    assert limits(lab.sample(material=road.subgrade)) == [
        "compaction_pct at least 97 %",
        "liquid_limit_pct at most 50 %",
    ]
    assert limits(lab.sample(material=alone)) == ["compaction_pct at least 98 %"]


def test_one_result_passes_as_embankment_and_fails_as_subgrade_everywhere(lab, road):
    embankment = road.material("Embankment", 95, road.compaction)
    passed, failed = road.submitted(100, 96, material=embankment), road.submitted(200, 96)
    assert [verdict(lab, test) for test in (passed, failed)] == ["pass", "fail"]
    for address in ("/review/", lab.project.get_absolute_url()):
        page = words_on(signed_in(lab.engineer).get(address))
        assert (page.count(" Pass "), page.count(" Fail ")) == (1, 1)
    text = pdf_text(lab.issue_field(lab.approve(passed), lab.approve(failed)))
    assert "Subgrade: Degree of compaction at least 97 %. Embankment: Degree of compaction at least 95 %" in text
    assert "1 pass, 1 fail" in text


def test_water_is_judged_against_the_references_optimum(lab, road):
    samples.set_limit(
        lab.project, by=lab.engineer, material=road.subgrade, quantity="water_from_optimum_pct", least=-2, most=1
    )
    wet = {"volume_cm3": "1000", "trials": [{"cutter_g": "1000", "with_soil_g": "3190", "water_content_pct": "11.1"}]}
    tests = [road.approved(100, 98), road.approved(200, 0, readings=wet)]
    assert [(test.reported["water_from_optimum_pct"], verdict(lab, test)) for test in tests] == [
        ("0.0", "pass"),
        ("1.1", "fail"),
    ]


def test_a_change_of_material_is_a_correction(lab, road):
    heavy = lab.approved("compaction", peak_at(2.1, "heavy"))
    sub_base = road.material("Sub-base", 98, heavy)
    test = road.approved(100, 97.5)
    certificate = lab.issue_field(test)
    samples.change_sample(test.sample, by=lab.technician, material=sub_base, reason="The wrong layer")
    assert fresh(test).compaction_test == heavy
    assert "from 2.00 to 2.10" in fresh(test).review_flag
    assert fresh(certificate).needs_amendment
    assert (f"{test.sample}, Material", "Subgrade", "Sub-base") in amendments.differences(fresh(certificate))
    assert verify()[0] == []


def test_whoever_moves_an_unapproved_test_to_another_reference_cannot_approve_it(lab, road):
    loose = road.material("Fill", 95, lab.approved("compaction", peak_at(1.9)))
    test = road.submitted(100, 93)
    samples.change_sample(test.sample, by=lab.engineer, material=loose)
    assert fresh(test).reported["compaction_pct"] == "97.9"  # 1.860 / 1.90
    with pytest.raises(ValidationError, match="another engineer"):
        lab.approve(fresh(test))


def test_a_new_reference_is_for_the_tests_to_come_unless_it_is_a_correction(lab, road):
    earlier = road.approved(100, 98)
    certificate = lab.issue_field(earlier)
    second, third = (lab.approved("compaction", peak_at(maximum)) for maximum in (2.04, 2.1))
    materials.set_reference(road.subgrade, second, by=lab.engineer)
    later = [road.approved(chainage_m, 98) for chainage_m in (200, 300)]
    assert [test.reported["compaction_pct"] for test in (fresh(earlier), later[0])] == ["98.0", "96.1"]
    with pytest.raises(ValidationError, match="Say why"):
        materials.set_reference(road.subgrade, third, by=lab.engineer, also_earlier=True)
    materials.set_reference(road.subgrade, third, by=lab.engineer, also_earlier=True, reason="Of another pit")
    assert [bool(fresh(test).review_flag) for test in (earlier, *later)] == [False, True, True]
    assert not fresh(certificate).needs_amendment

    browser = signed_in(lab.engineer)
    assert "Recalculate all 2" in words_on(browser.get("/review/"))
    browser.post(f"/tests/{third.pk}/recalculate-flagged/")
    run_jobs()
    assert [(fresh(test).status, fresh(test).reported["compaction_pct"]) for test in later] == [
        ("submitted", "93.3")
    ] * 2


def test_a_material_follows_its_references_retest(lab, road):
    lab.retest(road.compaction, peak_at(2.04))
    assert road.submitted(100, 98).reported["compaction_pct"] == "96.1"


def test_a_field_test_takes_the_corrected_maximum_or_corrects_for_its_own_stones(lab, road):
    stony = lab.approved("compaction", peak_at(1.86) | {"oversize_pct": "20", "oversize_specific_gravity": "2.8"})
    fill = road.material("Fill", 95, stony)
    usual = road.approved(100, 0, readings=core(1.817), material=fill)
    weighed = road.approved(200, 0, readings=core(1.817, oversize_pct="10"), material=fill)
    # 100 / (80 / 1.86 + 20 / 2.8) is 1.99, and 100 / (90 / 1.86 + 10 / 2.8) is 1.925.
    assert [test.reported["compaction_pct"] for test in (usual, weighed)] == ["91.3", "94.4"]
    text = pdf_text(lab.issue_field(usual, weighed))
    assert "1.817 1.86 10 1.925 94.4" in text
    assert "corrected for 20 % oversize" in text
    assert "has G = 2.8 and 2 % of water (assumed)" in text


def test_stones_in_the_grading_and_none_in_the_test_are_pointed_out(lab, road):
    draft = lab.draft("compaction", peak_at(2.0))
    field = road.submitted(100, 98)
    assert codes(draft) == codes(field) == []
    for compaction in (draft, road.compaction):
        lab.approved("sieve", STONY, compaction.sample)
    assert codes(draft) == codes(field) == ["oversize_not_entered"]
    assert "20 % over 19 mm" in summary(road.compaction.sample)["checks"][-1]["message"]
    assert codes(lab.save(fresh(draft), peak_at(2.0) | {"oversize_pct": "20"})) == []


def test_a_cbr_takes_the_samples_maximum_only_for_a_design_density(lab, road):
    moulds = [cbr(ratio, moulding_dry_density_g_cm3=dry) for dry, ratio in (("1.8", 4), ("2.0", 12))]
    mean, design = (
        lab.approved("cbr", {"specimens": moulds} | more, road.compaction.sample)
        for more in ({}, {"design_compaction_pct": "97"})
    )
    assert (mean.reported["cbr_pct"], mean.supplied) == ("8.0", {})
    assert design.reported["cbr_pct"] == "9.6"  # 4 + 8 × (1.94 − 1.8) / 0.2
    assert "1 1.800 4.0 3.5 4.00" in pdf_text(lab.issue(design.sample))


def test_a_specification_is_copied_with_its_materials_and_without_its_reference(lab, road):
    lab.limit("liquid_limit_pct", most=50)
    other = lab.new_project("P2")
    for _ in range(2):
        signed_in(lab.engineer).post(f"/projects/{other.pk}/specification/copy/", {"source": lab.project.pk})
    (copy,) = Api(lab.engineer)("get", "materials/", project=other.pk).json()["results"]
    assert (copy["name"], copy["reference"]) == ("Subgrade", None)
    sample = lab.sample(other, material=Material.objects.get(pk=copy["id"]))
    assert limits(sample) == ["compaction_pct at least 97 %", "liquid_limit_pct at most 50 %"]


def test_another_projects_material_is_refused(lab, road):
    other = lab.new_project("P2")
    with pytest.raises(ValidationError, match="another project"):
        lab.sample(other, material=road.subgrade)
    with pytest.raises(ValidationError, match="another project"):
        samples.set_limit(other, by=lab.engineer, material=road.subgrade, quantity="cbr_pct", least=5)


def test_materials_and_places_are_in_the_api(lab, road):
    api = Api(lab.engineer)
    fill = api("post", "materials/", project=lab.project.pk, name="Fill", reference=road.compaction.pk).json()
    limit = api(
        "post", "limits/", project=lab.project.pk, material=fill["id"], quantity="compaction_pct", least=95
    ).json()
    place = api("post", "boreholes/", project=lab.project.pk, name="A", kind="borrow_area", chainage_m="12+100").json()
    sample = api("post", "samples/", borehole=place["id"], material=fill["id"], layer=2, side="left").json()
    test = api("post", "tests/", sample=sample["id"], method="core_cutter", readings=core(1.9)).json()
    assert (fill["reference"], limit["least"], place["chainage_m"]) == (str(road.compaction.pk), 95, 12100)
    assert test["reported"]["compaction_pct"] == "95.0"


@pytest.mark.parametrize(
    ("typed", "unit", "length", "written"),
    [
        ("12+100", "m", "12100", "12+100"),
        ("Ch. 0 + 5.50", "m", "5.5", "0+005.5"),
        ("km 12+000", "m", "12000", "12+000"),
        ("12100", "m", "12100", "12+100"),
        ("12.1 km", "m", "12100", "12+100"),
        ("12+50", "ft", "1250", "12+50"),
    ],
)
def test_a_chainage_is_read_and_written_as_on_a_road(typed, unit, length, written):
    assert parse_chainage(typed, unit) == Decimal(length)
    assert as_chainage(Decimal(length), unit) == written


@pytest.mark.parametrize("typed", ["12+1000", "12+", "12+-5", "1+2+3", "twelve"])
def test_what_is_no_chainage_is_refused(typed):
    with pytest.raises(ValueError, match=r"12\+100|not a number"):
        parse_chainage(typed)


def test_a_registered_chainage_becomes_a_place_on_the_road(lab, road):
    rows = {"rows.0.borehole_name": "12+100", "rows.0.material": "subgrade", "rows.1.borehole_name": "Ch 12+100"}
    browser = signed_in(lab.technician)
    refused = browser.post(f"/projects/{lab.project.pk}/register/", rows | {"rows.1.material": "Rock"})
    assert "“Rock” is not one of this project's materials: Subgrade." in words_on(refused)
    browser.post(f"/projects/{lab.project.pk}/register/", rows)
    place = lab.project.boreholes.get(chainage_m=12100)
    assert (place.name, [sample.material for sample in place.samples.order_by("number")]) == (
        "Ch 12+100",
        [road.subgrade, None],
    )
    assert 'value="12+100"' in browser.get(f"/boreholes/{place.pk}/edit/").text


def test_a_mistyped_chainage_is_corrected_for_one_place_or_for_its_location(lab, road):
    wrong, right = road.submitted(1210, 98), road.submitted(1210, 98, layer=2)
    details = {"borehole": wrong.sample.borehole_id, "material": road.subgrade.pk, "layer": 1, "version": 1}
    signed_in(lab.technician).post(f"/samples/{wrong.sample_id}/edit/", details | {"chainage_m": "12+100"})
    assert [fresh(test.sample).place for test in (wrong, right)] == ["Ch 12+100, layer 1", "Ch 1+210, layer 2"]
    samples.save_borehole(right.sample.borehole, by=lab.technician, chainage_m=Decimal(1250))
    assert fresh(right.sample).place == "Ch 1+250, layer 2"


def test_a_limit_can_be_as_small_as_a_liners_permeability(lab):
    limit = {"quantity": "falling_head_k_m_s", "most": "5e-10"}
    page = signed_in(lab.engineer).post(f"/projects/{lab.project.pk}/specification/", limit, follow=True)
    assert lab.project.limits.get().most == Decimal("5e-10")
    assert "at most 0.0000000005 m/s" in words_on(page)
