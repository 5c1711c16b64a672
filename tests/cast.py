"""The same people and places in every test."""

import io
import os
import re
import threading
from decimal import Decimal
from html import unescape
from pathlib import Path
from unittest import mock

import pytest
from django.db import connection
from django.test import Client as Browser
from django_tasks_db.models import DBTaskResult
from PIL import Image
from pypdf import PdfReader

from accounts import services as accounts
from harness import ROOT
from labsite import housekeeping
from reports import services as reports
from samples import services as samples
from soilcalc.method import table
from soilcalc.registry import all_methods
from tests_app.services import orders, review, worksheets

PASSWORD = "a-long-password-1"
SHARED = Path(os.environ.get("SOILBENCH_SHARED", ROOT.parent / "shared"))
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="other laboratories' files are not beside this checkout")


def require(found, what):
    """Skip, and say why. CI installs every tool, so there it fails."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def tin(water_content_pct):
    """100 g of dry soil, so that the water's mass is the water content."""
    return {"tin_g": "20", "wet_g": str(120 + Decimal(str(water_content_pct))), "dry_g": "120"}


def gravity(value):
    """100 g of soil that displaces 100 / G grams of water, at 27 °C."""
    masses = {"empty_g": "30", "with_soil_g": "130", "with_liquid_g": "300", "temperature_c": "27"}
    return {"trials": [masses | {"with_soil_liquid_g": f"{400 - 100 / value:.6f}"}]}


def liquid_limit(value):
    return {"trials": [{"blows": "25", "water_content_pct": str(value)}], "one_point": True}


def core(dry_density_g_cm3, **more):
    """In a 1000 cm³ cutter, at 10 % water content."""
    trial = {"cutter_g": "1000", "with_soil_g": f"{1000 + 1100 * dry_density_g_cm3:.3f}", "water_content_pct": "10"}
    return {"volume_cm3": "1000", "trials": [trial]} | more


def cbr(value, **more):
    """A convex curve whose load at 2.5 mm is that percentage of 13.44 kN."""
    load_kn = 13.44 * value / 100
    shares = {"0.5": 0.3, "1": 0.55, "2.5": 1, "5": 1.3}
    return {
        "trials": [{"penetration_mm": mm, "load_kn": f"{load_kn * share:.4f}"} for mm, share in shares.items()]
    } | more


def peak_at(maximum, effort="light"):
    """A compaction curve, symmetrical about 10 % of water."""
    points = [(6, maximum - 0.2), (8, maximum - 0.05), (10, maximum), (12, maximum - 0.05), (14, maximum - 0.2)]
    trials = [{"water_content_pct": str(water), "dry_density_g_cm3": f"{dry:.3f}"} for water, dry in points]
    return {"effort": effort, "trials": trials}


CLAY_SIEVE = {
    "washed": True,
    "dry_mass_g": "200",
    "sieves": table("size_mm retained_g", "4.75 0", "2 4", "0.425 16", "0.075 40"),
}
PEAK_AT_2 = {"trials": table("water_content_pct dry_density_g_cm3", "8 1.9", "10 2.0", "12 1.9")}


class Cast:
    def __init__(self):
        self.manager = accounts.set_up(
            {"name": "Test Laboratory"}, {"username": "manager", "name": "Manager"}, PASSWORD
        )
        self.company = accounts.save_client(None, by=self.manager, name="First Company")
        self.other_company = accounts.save_client(None, by=self.manager, name="Second Company")
        self.technician = self.user("technician", is_technician=True)
        self.engineer = self.user("engineer", is_engineer=True)
        self.client = self.user("client", client=self.company, email="client@example.org")
        self.client2 = self.user("client2", client=self.other_company)
        self.project = self.new_project("P1")
        self.borehole = samples.save_borehole(None, by=self.technician, project=self.project, name="BH1")

    def user(self, username, **values):
        return accounts.save_user(
            None, by=self.manager, username=username, name=username.capitalize(), password=PASSWORD, **values
        )

    def settings(self, **values):
        return accounts.change_laboratory(by=self.manager, **values)

    def new_project(self, code, **values):
        return samples.save_project(
            None, by=self.engineer, **{"code": code, "name": "Canal", "client": self.company} | values
        )

    def sample(self, project=None, **values):
        borehole = self.borehole
        if project:
            borehole = project.boreholes.first() or samples.save_borehole(
                None, by=self.technician, project=project, name="TP1"
            )
        row = {"borehole": borehole, "depth_top_m": Decimal("1.5")} | values
        return samples.register_samples(row["borehole"].project, [row], by=self.technician)[0]

    def order(self, method="water_content", sample=None):
        return orders.order_tests([sample or self.sample()], [method], by=self.engineer, again=True)[0]

    def save(self, test, readings, by=None, **details):
        worksheets.save_readings(test, readings, by=by or self.technician, seen_version=None, **details)
        return test

    def draft(self, method="water_content", readings=None, sample=None, **details):
        return self.save(self.order(method, sample), readings or all_methods()[method].example, **details)

    def submit(self, test):
        review.submit(test, by=self.technician, seen_version=None)
        return test

    def submitted(self, *arguments, **details):
        return self.submit(self.draft(*arguments, **details))

    def approve(self, test):
        review.approve(test, by=self.engineer, seen_version=None)
        return test

    def approved(self, *arguments, **details):
        return self.approve(self.submitted(*arguments, **details))

    def clay(self, limit=45, sample=None):
        """70 % fines and a plastic limit of 20, all approved."""
        sample = sample or self.sample()
        self.approved("sieve", CLAY_SIEVE, sample)
        self.approved("casagrande", liquid_limit(limit), sample)
        self.approved("plastic_limit", {"tins": [tin(20)]}, sample)
        return sample

    def issue(self, sample=None, **options):
        sample = sample or self.approved().sample
        return reports.issue("sample", sample.project, [sample], by=self.engineer, site="http://lab.test", **options)

    def issue_field(self, *tests):
        places = [test.sample for test in tests]
        return reports.issue("field_density", self.project, places, by=self.engineer, site="http://lab.test")

    def limit(self, quantity, **bounds):
        return samples.set_limit(self.project, by=self.engineer, quantity=quantity, **bounds)

    def correct(self, test, readings, **details):
        """Reopen, change and approve again."""
        review.reopen(test, by=self.engineer, seen_version=None, reason="A slip")
        return self.approve(self.submit(self.save(test, readings, reason="A slip", **details)))

    def retest(self, test, readings=None):
        """With readings, the new run is approved too."""
        new = review.retest(test, by=self.engineer, seen_version=None, reason="In doubt")
        return self.approve(self.submit(self.save(new, readings))) if readings else new

    def amend(self, certificate, reason="A correction"):
        return reports.amend(certificate, by=self.engineer, site="http://lab.test", reason=reason)


def signed_in(user):
    browser = Browser()
    if user:
        browser.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return browser


class Api:
    def __init__(self, user):
        self.browser = Browser(headers={"Authorization": f"Token {accounts.create_token(user, 'test')}"})

    def __call__(self, verb, path, **data):
        send = getattr(self.browser, verb)
        return send(f"/api/v1/{path}", data, **({} if verb == "get" else {"content_type": "application/json"}))


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def summary(sample):
    return fresh(sample).summary.data


def public_page(certificate):
    return signed_in(None).get(f"/c/{certificate.check_key}").text


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(bytes(content))).pages]


def pdf_text(certificate):
    return " ".join(pdf_pages(fresh(certificate).file.pdf))


def picture(name="picture.png", kind="PNG", size=(60, 40), **options):
    content = io.BytesIO()
    Image.new("RGB", size, "teal").save(content, kind, **options)
    content.name = name
    content.seek(0)
    return content


def run_jobs():
    """The worker, kept from closing the connection that holds the test's transaction."""
    with mock.patch("django_tasks_db.management.commands.db_worker.close_old_connections"):
        housekeeping.run_waiting_jobs()
    assert not DBTaskResult.objects.ready().exists()


def at_once(*acts):
    """Run each in a thread and connection of its own; give back what each returned or raised."""
    start, outcomes = threading.Barrier(len(acts)), [None] * len(acts)

    def run(index):
        start.wait()
        try:
            outcomes[index] = acts[index]()
        except Exception as error:
            outcomes[index] = error
        finally:
            connection.close()

    threads = [threading.Thread(target=run, args=[index]) for index in range(len(acts))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return outcomes


def words_on(response):
    """A page's text, as a reader has it."""
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.text)).split())
