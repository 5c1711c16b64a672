"""Which sample a row is of."""

from exchange.exporting import export_project
from samples import merging
from samples.models import Borehole, Sample
from tests.cast import tin
from tests.exchange.files import causes, reported, take
from tests_app.models import TestRecord
from tests_app.services import corrections

REGISTER = b"Borehole,Sample,Depth\nBH1,A,1\nBH1,B,4"
HEAD = "Laboratory no.,Borehole,Sample,Depth,Test,Tin,Wet,Dry\n"


def weigh(number, names):
    return take(f"{HEAD}{number},{names},water_content,10,130,110".encode())


def registered():
    take(REGISTER)
    return Sample.objects.order_by("number")


def test_a_laboratory_number_is_not_believed_against_the_reference_and_depth(lab):
    first, _ = registered()
    assert causes(weigh(first.number, "BH1,B,4")) == []
    assert causes(weigh(first.number, "BH1,C,7")) == []
    assert [test.sample.client_reference for test in TestRecord.objects.order_by("sample__number")] == ["B", "C"]


def test_a_number_that_half_agrees_is_a_problem(lab):
    first, _ = registered()
    assert "this row names another" in causes(weigh(first.number, "BH1,C,1"))[0][2]


def test_a_register_may_correct_the_depth_of_a_numbered_sample(lab):
    first, _ = registered()
    take(f"Laboratory no.,Borehole,Sample,Depth\n{first.number},BH1,A,1.5".encode())
    assert Sample.objects.get(pk=first.pk).depth_top_m == 1.5


def test_a_sample_with_no_borehole_is_found_by_its_reference(lab):
    _, second = registered()
    take(b"Sample,LL\nB,45")
    assert (Sample.objects.count(), reported(Sample.objects.get(pk=second.pk), "liquid_limit_pct")) == (2, ["45"])


def test_a_cancelled_sample_is_neither_registered_again_nor_filled(lab):
    first, _ = registered()
    corrections.cancel_sample(first, by=lab.engineer, reason="Never arrived")
    for report in (take(REGISTER), weigh("", "BH1,A,1"), weigh(first.number, ",,"), take(b"BH,Sample,LL\nBH1,A,45")):
        assert any(f"{first.number} is cancelled" in note for note in report["notes"])
    assert (Sample.with_cancelled.count(), TestRecord.objects.count()) == (2, 0)


def test_readings_that_were_moved_do_not_return_to_the_wrong_sample(lab):
    first, second = registered()
    weigh("", "BH1,A,1")
    corrections.move_readings(first.tests.get(), to=second, by=lab.engineer, seen_version=None, reason="Wrong bag")
    assert any("moved to another sample" in note for note in weigh("", "BH1,A,1")["notes"])
    assert first.tests.current().get().readings == {}


def test_a_merged_boreholes_name_leads_to_the_one_that_was_kept(lab):
    mistyped = b"Borehole,Sample,Depth\nBHI,A,1"
    take(mistyped)
    merging.merge_boreholes(Borehole.objects.get(name="BHI"), into=lab.borehole, by=lab.engineer, reason="Mistyped")
    assert take(mistyped)["created"] == {}


def test_an_export_keeps_a_specimens_label(lab):
    take(b"Borehole,Sample,Specimen,Test,Tin,Wet,Dry\nBH1,A,top,water_content,10,130,110")
    lab.draft(readings={"tins": [tin(10)]})
    take(export_project(lab.project, "xlsx", everything=True)[1], code="COPY")
    assert sorted(test.specimen for test in TestRecord.objects.filter(sample__project__code="COPY")) == ["", "top"]
