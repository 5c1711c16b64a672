"""Who may do what. A route that is not in the table fails."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse

from accounts import jobs
from accounts import services as accounts
from accounts.images import PictureField
from accounts.models import ApiToken
from exchange import transfers
from exchange.models import Transfer
from reports import services as reports
from reports.integrity import verify_job
from samples import services as samples
from tests.cast import fresh, picture, signed_in
from tests_app.models import Suite
from tests_app.services import equipment, lots

# s stranger, t technician, e engineer, m manager, c the project's client, o another company's client
ANYONE, USERS, OURS, STAFF, BENCH, SENIOR = "stemco", "temco", "temc", "tem", "te", "em"
PAGES = {
    ANYONE: "home setup login logout password_reset password_reset_confirm check health favicon api_reference schema "
    "field_worker",
    "": "demo_sign_in",
    USERS: "account password_change authenticator certificates image",
    OURS: "certificate certificate_pdf project_zip report_workbook",
    STAFF: "jobs projects project_new project_edit borehole_new borehole_edit register sample_edit photograph_new "
    "photograph queue act_on_tests order worksheet equipment equipment_item calculator search scanned sample history "
    "sample_chart label project project_charts project_chart boreholes labels borehole borehole_log import "
    "import_template export sample_cancel borehole_merge earthworks earthworks_chart failed_places "
    "borehole_record borehole_history borehole_workbook section section_file blank_worksheets project_workbook",
    BENCH: "oven worksheet_calculate worksheet_save dry_mass move submit_finished field_projects field_test "
    "field_calculate field_record reroll import_logger",
    SENIOR: "audit verify dashboard validation specification limit_remove tins equipment_new equipment_edit "
    "equipment_calculate specification_copy material_new material_edit lot_new lot_edit",
    "e": "signature approve overrule review batch issue_sample issue_project issue_field_density amend withdraw "
    "choices to_amend stands correct_client close_failure recalculate_flagged",
    "m": "settings calculation_settings certificate_settings mail_settings send_mail users user_new user_edit "
    "user_access clients client_new client_edit presets preset_new preset_edit seal backups serials document_settings "
    "edition_settings",
    "co": "portal",
    "c": "portal_project",
    "t": "job job_file revoke_token import_preview export_file",  # the technician's own
}
OPEN_TO_SEE = {"test_step": (STAFF, "e"), "worksheet": (STAFF, BENCH)}  # those who may open it, and who may send it
WRITES = {
    "token": {"post": ANYONE},
    "calculate": {"post": USERS},
    **{f"api-{name}-list": {"get": USERS, "post": STAFF} for name in ("projects", "boreholes", "samples", "tests")},
    **{f"api-{name}-detail": {"get": OURS, "patch": STAFF} for name in ("projects", "boreholes", "samples")},
    **{
        f"api-{name}-{part}": {"get": STAFF}
        for name in ("clients", "assignees", "equipment")
        for part in ("list", "detail")
    },
    "api-limits-list": {"get": STAFF, "post": SENIOR},
    "api-limits-detail": {"delete": SENIOR},
    **{f"api-{name}-list": {"get": STAFF, "post": SENIOR} for name in ("materials", "lots")},
    **{f"api-{name}-detail": {"get": STAFF, "patch": SENIOR} for name in ("materials", "lots")},
    "api-boreholes-record": {"get": STAFF, "patch": STAFF},
    "api-materials-copy": {"post": SENIOR},
    "api-lots-summary": {"get": STAFF},
    "api-tests-open-failures": {"get": STAFF},
    "api-tests-reroll": {"post": BENCH},
    **{f"api-tests-{step}": {"post": "e"} for step in ("close", "recalculate-flagged")},
    "api-samples-summary": {"get": STAFF},
    "api-samples-history": {"get": STAFF},
    "api-samples-overrule": {"post": "e"},
    "api-samples-cancel": {"post": STAFF},
    "api-boreholes-merge": {"post": STAFF},
    "api-projects-correct-client": {"post": "e"},
    "api-certificates-differences": {"get": STAFF},
    **{f"api-{step}": {"post": "e"} for step in ("certificates-stands", "tests-choices", "tests-choose")},
    "api-tests-move": {"post": BENCH},
    "api-tests-detail": {"get": STAFF, "patch": BENCH},
    **{f"api-tests-{step}": {"post": STAFF} for step in ("order", "cancel")},
    **{f"api-tests-{step}": {"post": BENCH} for step in ("submit", "recall")},
    **{f"api-tests-{step}": {"post": "e"} for step in ("approve", "return", "reopen", "recalculate", "retest")},
    "api-certificates-list": {"get": USERS, "post": "e"},
    **{f"api-certificates-{part}": {"get": OURS} for part in ("detail", "pdf", "results")},
    **{f"api-certificates-{step}": {"post": "e"} for step in ("preview", "amend", "withdraw")},
    **{f"api-{name}-list": {"post": STAFF} for name in ("imports", "exports")},
    **{name: {"get": "t"} for name in ("api-imports-detail", "api-exports-detail", "api-exports-file")},
    "api-certificates-task": {"get": "t"},
}
TABLE = {name: {"get": who, "post": who} for who, names in PAGES.items() for name in names.split()}
TABLE |= {name: {"get": see, "post": send} for name, (see, send) in OPEN_TO_SEE.items()} | WRITES


def routes(patterns=None):
    for pattern in patterns or get_resolver().url_patterns:
        yield from routes(pattern.url_patterns) if isinstance(pattern, URLResolver) else [pattern]


def test_every_route_is_in_the_table():
    assert sorted(route.name for route in routes()) == sorted(TABLE)


@pytest.fixture
def world(lab):
    """The address and a well-formed request for each route, all about the first company's project."""
    certificate, draft = lab.issue(lab.clay()), lab.draft()
    sample, project = certificate.sample, lab.project
    report = reports.issue("project", project, by=lab.engineer, site="http://lab.test")
    accounts.create_token(lab.technician, "one")

    def image():
        return PictureField("").clean(SimpleUploadedFile("a.png", picture().read()))

    upload = Transfer.objects.create(
        user=lab.technician, project_code="P1", filename="a.csv", content=b"Borehole,Sample\nB,1"
    )
    export = transfers.begin_export(project, by=lab.technician, file_format="csv")
    material = samples.save_material(None, by=lab.engineer, project=project, name="Subgrade")
    stretch = {"material": material, "name": "1", "layer": 1, "from_chainage_m": 0, "to_chainage_m": 100}
    by_word = {
        "material": material,
        "lot": lots.save_lot(None, by=lab.engineer, **stretch),
        "image": lab.settings(logo=image()).logo,
        "job": jobs.start(verify_job, "A job", by=lab.technician),
        "token": ApiToken.objects.get(),
        "user": lab.technician,
        "assignee": lab.technician,
        "client": lab.company,
        "preset": equipment.save_preset(Suite, None, by=lab.manager, name="Own", methods=["sieve"]),
        "equipment": equipment.save_equipment(None, by=lab.manager, kind="oven", code="O1"),
        "limit": samples.set_limit(project, by=lab.engineer, quantity="cbr_pct", least=8),
        "photograph": samples.add_photograph(sample, by=lab.technician, image=image()),
        "import": upload,
        "export": export,
        "project": project,
        "portal": project,
        "borehole": lab.borehole,
        "sample": sample,
        "test": draft,
        "certificate": certificate,
    }
    fixed = {
        "number": sample.number,
        "extension": "svg",
        "name": "plasticity",
        "step": "return",
        "uidb64": "x",
        "token": "x",
    }
    special = {
        "check": {"key": certificate.check_key},
        "import_logger": {"pk": lab.order("triaxial", draft.sample).pk},
        "report_workbook": {"pk": report.pk},
        "api-certificates-task": {"task": by_word["job"].pk},
        "earthworks_chart": {"name": material.pk},
        "calculator": {"key": "phase"},
        "import_template": {"kind": "sieve", "extension": "csv"},
        **{name: {"kind": "suite"} for name in ("preset_new", "preset_edit")},
        **{name: {"kind": "mould"} for name in ("equipment_new", "equipment_calculate")},
    }
    bodies = {
        "api-limits-list": {"project": project.pk, "quantity": "cbr_pct", "least": 5},
        "api-samples-overrule": {"system": "IS", "symbol": "OI", "reason": "r"},
        "api-materials-list": {"project": project.pk, "name": "Fill"},
        "api-materials-copy": {"project": project.pk, "from_project": project.pk},
        "api-lots-list": stretch | {"material": material.pk, "layer": 2},
        **{f"api-{name}-detail": {"version": 1} for name in ("materials", "lots")},
        "field_calculate": {"method": "core_cutter"},
        "api-tests-detail": {"version": draft.version, "readings": {}},
        **{f"api-tests-{step}": {"version": 1} for step in ("submit", "approve", "recalculate")},
        **{
            f"api-tests-{step}": {"version": draft.version, "reason": "r"}
            for step in ("recall", "return", "reopen", "retest", "cancel", "choose", "reroll", "close")
        },
        **{f"api-certificates-{part}": {"sample": sample.pk} for part in ("list", "preview")},
        **{f"api-certificates-{step}": {"reason": "r"} for step in ("amend", "withdraw", "stands")},
        "api-tests-choices": {"version": draft.version, "reason": "r", "choices": {}},
        "api-tests-move": {"version": draft.version, "reason": "r", "to": sample.pk},
        "api-projects-correct-client": {"version": 1, "reason": "r", "client": lab.other_company.pk},
        "test_step": {"version": 1, "reason": "r"},
    }

    def request_for(route):
        before_id = str(route.pattern).partition("<uuid:pk>")[0].strip("/").split("/")
        subject = next(
            (record for word, record in by_word.items() for part in before_id if part.startswith(word)), None
        )
        known = fixed | {"pk": subject and subject.pk} | special.get(route.name, {})
        return reverse(route.name, kwargs={name: known[name] for name in route.pattern.converters}), bodies.get(
            route.name, {}
        )

    return request_for


@pytest.mark.parametrize("who", ANYONE)
@pytest.mark.slow
def test_each_person_gets_through_just_where_the_table_says(lab, world, who):
    user = dict(zip(ANYONE, (None, lab.technician, lab.engineer, lab.manager, lab.client, lab.client2), strict=True))[
        who
    ]
    wrong = []
    for route in routes():
        url, body = world(route)
        for verb, allowed in TABLE[route.name].items():
            browser = signed_in(user and fresh(user))
            as_json = {"content_type": "application/json"} if route.name in WRITES and verb != "get" else {}
            with transaction.atomic():
                answer = getattr(browser, verb)(url, body if verb != "get" else {}, **as_json)
                transaction.set_rollback(True)
            is_refused = answer.status_code in (401, 403, 404) or "/accounts/login/?next=" in answer.get("Location", "")
            is_wrong_verb = answer.status_code == 405 and verb == "get"
            if answer.status_code >= 500 or (is_refused == (who in allowed) and not is_wrong_verb):
                wrong.append((route.name, verb, answer.status_code))
    assert wrong == []
