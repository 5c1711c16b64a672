"""The manager's view of the laboratory, and the evidence for an assessor."""

from collections import defaultdict
from datetime import timedelta
from statistics import median

from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from accounts import jobs, services
from accounts.access import Request, senior
from accounts.models import Client, Mail, Role, User
from accounts.pages import capped_count, download
from reports import integrity, validation
from reports.models import Certificate
from reports.views.review import ready_to_issue
from reports.views.seal import seal_settings as seal_settings
from samples.models import Project
from soilcalc.errors import Json
from soilcalc.registry import all_methods
from tests_app.models import Equipment, Stage, TestRecord

PERIOD = timedelta(days=30)
HOMES = {Role.MANAGER: "dashboard", Role.ENGINEER: "review", Role.TECHNICIAN: "queue", Role.CLIENT: "certificates"}


def home(request: Request) -> HttpResponse:
    if not request.user.is_authenticated:
        return redirect("setup" if services.needs_setup() else "login")
    return redirect(next((page for role, page in HOMES.items() if request.user.has_role(role)), "account"))


def _by_method(request: Request) -> tuple[list[Json], list[float], int]:
    """The backlog and turnaround of each method; the days that each recent test took; and how many were on time."""
    late = Q(due_on__lt=request.laboratory.today())
    open_tests = TestRecord.objects.filter(stage__in=[Stage.BENCH, Stage.REVIEW]).values("method")
    counted = open_tests.annotate(
        bench=Count("stage", filter=Q(stage=Stage.BENCH)),
        review=Count("stage", filter=Q(stage=Stage.REVIEW)),
        overdue=Count("stage", filter=late),
    )
    backlog = {row["method"]: row for row in counted}
    recent = TestRecord.objects.filter(approved_at__gte=timezone.now() - PERIOD, other_laboratory="").order_by(
        "-approved_at"
    )
    days: dict[str, list[float]] = defaultdict(list)
    on_time = 0
    zone = timezone.get_current_timezone()
    columns = ("method", "sample__received_on", "created_at", "approved_at", "due_on")
    for key, received_on, ordered_at, approved_at, due_on in recent.values_list(*columns)[:5000]:
        approved_on = approved_at.astimezone(zone).date()
        days[key].append((approved_on - (received_on or ordered_at.astimezone(zone).date())).days)
        on_time += approved_on <= due_on
    rows = [
        {
            "title": method.title,
            "approved": len(days[key]),
            "days": median(days[key]) if days[key] else None,
            **backlog.get(key, {}),
        }
        for key, method in all_methods().items()
        if key in backlog or days[key]
    ]
    return rows, [one for taken in days.values() for one in taken], on_time


def _first_steps(request: Request) -> list[tuple[str, str, str, bool]]:
    """Each with its page, its link's words, the words after them and whether it is done; until a certificate is out."""
    if not request.user.is_manager or Certificate.objects.exists():
        return []
    has_address, has_scope = bool(request.laboratory.public_url), bool(request.laboratory.accredited_methods)
    steps = [
        ("settings", "Give the public address", ", to which QR codes and e-mails lead", has_address),
        ("user_new", "Add your technicians and engineers", "", User.objects.count() > 1),
        ("equipment", "List your equipment", ", with its calibration dates", Equipment.objects.exists()),
        ("certificate_settings", "Tick your scope of accreditation", ", if you have one", has_scope),
        ("client_new", "Add a client", "", Client.objects.exists()),
        ("project_new", "Start a project", ", and register its samples", Project.objects.exists()),
    ]
    return [] if all(is_done for *_, is_done in steps) else steps


@senior
def dashboard(request: Request) -> HttpResponse:
    today = request.laboratory.today()
    rows, days, on_time = _by_method(request)
    overdue = TestRecord.objects.filter(stage__in=[Stage.BENCH, Stage.REVIEW], due_on__lt=today).order_by("due_on")
    context = {
        "rows": rows,
        "totals": {name: sum(row.get(name, 0) for row in rows) for name in ("bench", "review", "overdue")},
        "to_issue": capped_count(ready_to_issue()),
        "median_days": median(days) if days else None,
        "on_time_pct": round(100 * on_time / len(days)) if days else None,
        "overdue": overdue.select_related("sample", "assignee")[:12],
        "calibrations": Equipment.objects.filter(is_active=True, due_on__lte=today + PERIOD).order_by("due_on")[:12],
        "unsent": Mail.objects.filter(sent_at=None).exclude(error="").count(),
        "steps": _first_steps(request),
    }
    return render(request, "reports/dashboard.html", context)


@senior
def validation_report(request: Request) -> HttpResponse:
    pdf = validation.report(request.laboratory, request.user)
    return download(pdf, "validation report.pdf", "application/pdf", inline=True)


@senior
@require_POST
def verify(request: Request) -> HttpResponse:
    return redirect(jobs.start(integrity.verify_job, "Verifying the records", by=request.user))
