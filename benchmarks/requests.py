"""Single requests, through every middleware and the real routes, in this process."""

import io
import json
import logging
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from django.test import Client

from accounts.audit import audited
from benchmarks import scratch
from benchmarks.measure import Row, in_turn
from exchange.exporting import export_project
from exchange.importing import import_file
from exchange.report import Options
from labsite import housekeeping
from reports import services
from samples.models import Project, Sample
from soilcalc.charts.files import PNGS_TO_A_SWEEP
from soilcalc.layout import flatten, layout
from soilcalc.registry import all_methods

FORM = "application/x-www-form-urlencoded"


def signed_in(username: str) -> Client:
    browser = Client(headers={"Host": "localhost"})
    browser.force_login(scratch.user(username), "django.contrib.auth.backends.ModelBackend")
    return browser


def answered(response: Any, status: int = 200) -> Any:
    assert response.status_code == status, response.content[:2000]
    return response


def against_pyplot(approved: list[Sample]) -> Iterator[Row]:
    names = ("issue a sealed certificate", "the same, against a tuned script", "open a sample report")
    try:
        from benchmarks import baselines, tuned
    except OSError as error:
        yield from (
            Row(name, None, target, True, f"WeasyPrint needs Pango: {error}")
            for name, target in zip(names, (15, 10, 20), strict=True)
        )
        return
    browser, approved = signed_in("engineer"), list(Sample.objects.filter(pk__in=[one.pk for one in approved[:44]]))
    data = [(one.summary.data, one.tests.get(method="casagrande").results) for one in approved]
    stated = [services.compose("sample", one.project, [one]).statements for one in approved[:22]]

    def issue(index: int) -> None:
        answered(browser.post(f"/samples/{approved[index].pk}/issue/", "issue=", FORM), 302)
        assert approved[index].certificates.count() == 1  # a refusal redirects too

    def print_usually(index: int) -> None:
        baselines.weasyprint_certificate(stated[index], baselines.pyplot_charts(*data[index]))

    def print_quickly(index: int) -> None:
        baselines.weasyprint_certificate(stated[index], tuned.certificate_charts(*data[index]))

    ours, usual, quick = in_turn([issue, print_usually, print_quickly], 20)
    yield Row(names[0], usual / ours, 15, True, f"{ours:.0f} ms; pyplot and WeasyPrint {usual:.0f} ms")
    yield Row(names[1], quick / ours, 10, True, f"{ours:.0f} ms; tuned matplotlib and WeasyPrint {quick:.0f} ms")

    def open_report(index: int) -> None:
        assert answered(browser.get(approved[22 + index].get_absolute_url())).content.count(b'class="chart"') == 3

    ours, usual = in_turn([open_report, lambda index: baselines.pyplot_charts(*data[22 + index])], 20)
    yield Row(names[2], usual / ours, 20, True, f"{ours:.1f} ms; pyplot {usual:.0f} ms")


def chart_downloads(sample: Sample) -> Iterator[Row]:
    """By processor time, which other work on the machine disturbs least."""
    from benchmarks.tuned import grading_file

    browser = signed_in("engineer")
    summary = Sample.objects.get(pk=sample.pk).summary.data

    def compare(extension: str) -> Row:
        url = f"{sample.get_absolute_url()}charts/grading.{extension}"
        turn = range(PNGS_TO_A_SWEEP)  # so that freeing the figures is counted
        acts = [
            lambda index: [answered(browser.get(url)) for _ in turn],
            lambda index: [grading_file(summary, extension) for _ in turn],
        ]
        ours, tuned = (time_ms / len(turn) for time_ms in in_turn(acts, 7, warm_up=1, clock=time.process_time))
        detail = f"{ours:.0f} ms of processor time; a tuned matplotlib script {tuned:.0f} ms"
        return Row(f"download a grading curve as {extension.upper()}", ours / tuned, 1.5, False, detail)

    return map(compare, ("png", "svg", "pdf"))


def recalculation(draft: Sample) -> Row:
    browser, url = signed_in("technician"), f"/tests/{draft.tests.get(method='sieve').pk}/calculate/"
    sheets = [
        urlencode(flatten(layout(all_methods()["sieve"].readings), scratch.readings("sieve"))) for _ in range(302)
    ]

    def recalculate(index: int) -> None:
        assert b"<svg" in answered(browser.post(url, sheets[index], FORM)).content

    ours, empty = in_turn([recalculate, lambda index: answered(browser.get("/empty/"))], 300)
    return Row("recalculate a sieve worksheet", ours / empty, 8, False, f"{ours:.1f} ms; an empty view {empty:.1f} ms")


def _import(browser: Client, content: bytes, code: str) -> None:
    upload = browser.post("/api/v1/imports/", {"file": io.BytesIO(content), "project": code}).json()
    housekeeping.run_waiting_jobs()
    report = browser.get(f"/api/v1/imports/{upload['id']}/").json()["report"]
    assert report["applied"], json.dumps(report)[:2000]


def ags_import(project: Project, file: Path | None) -> Row:
    from python_ags4 import AGS4  # here, because it cannot be installed on every Python

    logging.getLogger("python_ags4").setLevel(logging.CRITICAL)
    content = file.read_bytes() if file else export_project(project, "ags4", everything=True)[1]
    browser = signed_in("technician")
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder) / "file.ags").write_bytes(content)

        def load_and_check(index: int) -> None:
            AGS4.AGS4_to_dataframe(copy)
            AGS4.check_file(copy)

        acts = [
            lambda index: _import(browser, content, f"AGS{index}"),
            load_and_check,
            lambda index: AGS4.AGS4_to_dataframe(copy),
        ]
        ours, checked, loaded = in_turn(acts, 3, warm_up=1)
    what = file.name if file else "the scratch project's export"
    detail = f"{what}: {ours:.0f} ms; python-ags4 {checked:.0f} ms, or {loaded:.0f} ms without its rule checker"
    return Row("import a large AGS file", ours / checked, 1, False, detail)


def import_growth() -> Iterator[Row]:
    """Both in one transaction in this process, as on PostgreSQL, so that they take one path and their memory shows."""
    technician = scratch.user("technician")

    def take_in(content: bytes, code: str, count: int) -> None:
        with audited():
            report = import_file(content, "register.csv", code, by=technician, options=Options(), dry_run=False)
        assert report["applied"] and report["created"]["samples"] == count

    def cost(count: int, code: str, rounds: int) -> tuple[float, float]:
        rows = b"".join(b"BH%d,%d,%d.5,Brown firm clay\n" % (n // 50, n, n % 50) for n in range(count))
        content = b"Borehole,Sample,Depth,Description\n" + rows
        (time_ms,) = in_turn([lambda index: take_in(content, f"T{code}{index}", count)], rounds, warm_up=0)
        tracemalloc.start()
        take_in(content, f"M{code}", count)
        peak_mb = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        return time_ms, peak_mb

    few, many = cost(1000, "few", 5), cost(10_000, "many", 1)
    for index, (name, unit) in enumerate((("time", "ms"), ("memory", "MB"))):
        detail = f"10,000 rows {many[index]:.0f} {unit}; 1,000 rows {few[index]:.0f} {unit}"
        yield Row(f"import ten times the rows: {name}", many[index] / few[index], 12, False, detail)
