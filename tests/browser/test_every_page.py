"""Each page of the demonstration laboratory: accessible, no wider than a tablet, and quiet in the console."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import resolve, reverse

from accounts import jobs
from accounts.mail import password_path
from accounts.models import Client, Laboratory, User
from accounts.services import setup_key
from exchange import transfers
from labsite.demo import story
from reports.integrity import verify_job
from reports.models import Certificate
from samples.models import Project
from soilcalc.registry import orderable_methods
from tests.cast import PASSWORD
from tests.exchange.files import EXAMPLES
from tests.labsite.test_access import TABLE, WRITES, routes
from tests_app.models import Equipment, Lot, SampleSummary, Suite, TestRecord
from tests_app.services import equipment, failures, orders, review, worksheets

pytestmark = pytest.mark.browser
NOT_PAGES = (  # files, redirects, buttons, and what only an empty laboratory shows
    "home setup logout demo_sign_in health schema image photograph validation label labels sample_chart project_chart "
    "borehole_log certificate_pdf project_zip import_template export_file scanned revoke_token send_mail user_access "
    "verify limit_remove act_on_tests worksheet_calculate worksheet_save dry_mass equipment_calculate approve batch "
    "favicon job_file field_worker field_calculate field_record earthworks_chart submit_finished recalculate_flagged "
    "borehole_workbook section_file blank_worksheets project_workbook report_workbook"
)


def url(name, *records):
    return reverse(name, args=[getattr(record, "pk", record) for record in records])


def staff_pages(user):
    housing, road = (Project.objects.get(code=code) for code in ("RVH-01", "BYP-12"))
    sample = SampleSummary.objects.filter(progress="review").order_by("-warning_count")[0].sample
    certificate, item = Certificate.objects.get(revision=1), Equipment.objects.get(kind="hydrometer")
    ready = SampleSummary.objects.filter(progress="approved")[0].sample
    upload = transfers.receive(
        SimpleUploadedFile("a.csv", (EXAMPLES / "register.csv").read_bytes() + b"BH3,1,deep\n"), "RVH-01", by=user
    )
    suite = equipment.save_preset(Suite, None, by=user, name="Own", methods=["sieve"])
    marked = Certificate.objects.get(needs_amendment=True)
    curve = orders.order_tests([road.samples.latest("number")], ["compaction"], by=user, again=True)[0]
    worksheets.save_readings(curve, curve.definition.example, by=user, seen_version=None)
    review.submit(curve, by=user, seen_version=None)
    plain = [route.name for route in routes() if not route.pattern.converters]
    return [
        *(url(name) for name in plain if name not in (*WRITES, *NOT_PAGES.split(), "portal")),
        *(
            url(name, housing)
            for name in (
                "project",
                "project_edit",
                "project_charts",
                "boreholes",
                "borehole_new",
                "register",
                "order",
                "export",
            )
        ),
        *(
            url(name, road)
            for name in ("project", "project_charts", "specification", "issue_field_density", "issue_project")
        ),
        *(
            url(name, road)
            for name in ("correct_client", "earthworks", "specification_copy", "material_new", "lot_new")
        ),
        url("material_edit", road.materials.first()),
        url("lot_edit", Lot.objects.first()),
        *(url(name, failures.open_failures(Laboratory.current())[0].test) for name in ("reroll", "close_failure")),
        *(url(name, marked) for name in ("certificate", "stands")),
        *(url(name, curve) for name in ("choices", "move")),
        *(
            url(name, sample)
            for name in ("sample", "history", "sample_edit", "photograph_new", "overrule", "sample_cancel")
        ),
        *(url(name, sample.borehole) for name in ("borehole", "borehole_edit", "borehole_merge")),
        *(url(name, housing.boreholes.get(name="BH1")) for name in ("borehole_record", "borehole_history")),
        url("section", housing),
        url("import_logger", orders.order_tests([sample], ["triaxial"], by=user, again=True)[0]),
        url("choices", TestRecord.objects.filter(method="consolidation", status="submitted").first()),
        *(url(name, certificate) for name in ("certificate", "amend", "withdraw")),
        *(url(name, item) for name in ("equipment_item", "equipment_edit")),
        *(url("calculator", key) for key in ("phase", "phase_mix", "indices", "classify")),
        *(
            url("sample", housing.samples.order_by("number")[1]),
            url("issue_sample", ready),
            url("worksheet", ready.tests.first()),
        ),
        *(url("test_step", sample.tests.first(), "return"), url("equipment_new", "sand_cone"), "/search/?q=S2"),
        *(
            url("user_edit", user),
            url("client_edit", Client.objects.first()),
            url("preset_new", "sieves"),
            url("preset_edit", "suite", suite),
        ),
        url("job", jobs.start(verify_job, "Verifying", by=user)),
        url("import_preview", transfers.begin_import(upload, dry_run=True)),
    ]


def worksheet_pages(user):
    sample = Project.objects.get(code="BYP-12").samples.order_by("number").last()
    tests = orders.order_tests([sample], [method.key for method in orderable_methods()], by=user, again=True)
    for test in tests:
        worksheets.save_readings(test, test.definition.example, by=user, seen_version=None)
    return {test.get_absolute_url(): 390 if test.definition.in_field else 768 for test in tests}


@pytest.mark.slow
def test_every_page_is_accessible_and_fits(visit):
    story.tell(PASSWORD, "http://lab.test")
    User.objects.filter(username="engineer").update(is_manager=True)
    user, certificate = User.objects.get(username="engineer"), Certificate.objects.get(revision=1)
    portal = [
        url("certificates"),
        url("portal"),
        url("portal_project", certificate.project),
        url("certificate", certificate),
    ]
    public = [
        url("login"),
        url("password_reset"),
        url("check", certificate.check_key),
        password_path(User.objects.get(username="client2")),
    ]
    on_a_phone = [url("queue"), url("field_test", Project.objects.get(code="BYP-12"))]
    visits = {
        "engineer": dict.fromkeys(staff_pages(user), 768) | worksheet_pages(user) | dict.fromkeys(on_a_phone, 390),
        "client": dict.fromkeys(portal, 390),
        None: dict.fromkeys(public, 390),
    }
    seen = {resolve(path.partition("?")[0]).url_name for paths in visits.values() for path in paths}
    assert TABLE.keys() - WRITES.keys() - set(NOT_PAGES.split()) == seen
    faults = []
    for username, paths in visits.items():
        page = visit(username)
        for path, width in paths.items():
            page.set_viewport_size({"width": width, "height": 1000})
            assert page.goto(path).ok, path
            faults += faults_of(page, width)
    assert faults == []


def test_the_set_up_pages_are_accessible(visit):
    assert [
        fault
        for path in ("/setup/", f"/setup/?key={setup_key()}")
        for fault in faults_of(visit(path=path, width=768), 768)
    ] == []


def faults_of(page, width):
    page.wait_for_load_state()
    found = []
    if connection.vendor == "sqlite":  # axe is slow, and the markup is the same on either database
        found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    faults = [
        (page.url, one["id"], one["nodes"][0]["html"][:150])
        for one in found
        if one["impact"] in ("serious", "critical")
    ]
    if page.evaluate("document.documentElement.scrollWidth") > width:
        faults.append((page.url, "scrolls sideways"))
    return faults
