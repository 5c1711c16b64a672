"""One box that opens any record, by number, name or scanned label."""

import re

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.access import Request, staff
from accounts.models import Client
from accounts.pages import UUID_PATTERN
from reports.models import Certificate
from samples.models import Borehole, Project, Sample, search_key
from tests_app.models import Equipment

MOST = 10
Found = tuple[str, str, str, str, bool]  # kind, name, detail, address, exact


def _numbers(text: str, year: int) -> list[str]:
    """`S26-00012`, `s26-12` and, for this year and the last, plain `12`."""
    if match := re.fullmatch(r"s?([0-9]{2})[-/ ]([0-9]{1,7})", text, re.IGNORECASE):
        return [f"S{match[1]}-{int(match[2]):05}"]
    return [f"S{(year - back) % 100:02}-{int(text):05}" for back in (0, 1)] if re.fullmatch("[0-9]{1,7}", text) else []


def _find(request: Request, text: str) -> list[Found]:
    user, key = request.user, search_key(text) or text
    samples = Sample.with_cancelled.visible_to(user).select_related("project", "borehole")
    exact = list(samples.filter(number__in=_numbers(text, request.laboratory.today().year)))
    matching = [
        *exact,
        *samples.starting("search_reference", key).order_by("search_reference")[:MOST],
        *samples.starting("number", text.upper()).order_by("number")[:MOST],
    ]
    found = [
        (
            "Sample",
            one.number,
            f"{one.project}, {one.place} {one.client_reference}{' (cancelled)' if one.is_cancelled else ''}",
            one.get_absolute_url(),
            one in exact or one.search_reference == key,
        )
        for one in dict.fromkeys(matching)
    ]
    projects = Project.objects.visible_to(user).filter(
        Q(code__icontains=text) | Q(name__icontains=text) | Q(site__icontains=text)
    )
    found += [
        ("Project", one.code, one.name, one.get_absolute_url(), search_key(one.code) == key) for one in projects[:MOST]
    ]
    boreholes = Borehole.objects.visible_to(user).starting("search_name", key).select_related("project")
    found += [
        (one.get_kind_display(), one.name, one.project.code, one.get_absolute_url(), one.search_name == key)
        for one in boreholes.order_by("search_name")[:MOST]
    ]
    certificates = Certificate.objects.visible_to(user)
    found += [
        (
            "Certificate",
            one.number,
            f"{one.subject} ({one.state[1].lower()})",
            one.get_absolute_url(),
            one.search_number == key or one.ulr == text,
        )
        for one in [
            *certificates.starting("search_number", key).order_by("search_number")[:MOST],
            *certificates.filter(ulr=text),
        ]
    ]
    found += [
        ("Client", one.name, "Their projects", f"{reverse('projects')}?client={one.pk}", search_key(one.name) == key)
        for one in Client.objects.filter(name__icontains=text)[:MOST]
    ]
    found += [
        ("Equipment", str(one), one.description, one.get_absolute_url(), True)
        for one in Equipment.objects.filter(code__iexact=text)
    ]
    return found


@staff
def search(request: Request) -> HttpResponse:
    text = request.GET.get("q", "").strip()[:200]
    # A hand scanner types the whole address that a label, worksheet or certificate carries.
    if scanned := re.search(rf"/(s/[\w-]+|c/[\w-]+|tests/{UUID_PATTERN}/)$", text, re.ASCII):
        return redirect(scanned[0])
    found = _find(request, text) if text else []
    if len(best := [one for one in found if one[4]] or found) == 1:
        return redirect(best[0][3])
    return render(request, "reports/search.html", {"text": text, "found": sorted(found, key=lambda one: not one[4])})


@staff
def scanned(request: Request, number: str) -> HttpResponse:
    return redirect(get_object_or_404(Sample.with_cancelled.visible_to(request.user), number=number))
