"""A long import on SQLite: rehearsed on a copy, stored in turns, and finished if it is cut off."""

import itertools
from dataclasses import asdict
from datetime import timedelta
from uuid import uuid4

import pytest
from django.db import connection
from django.utils import timezone

from accounts.jobs import no_progress
from exchange import long_imports, taking_in, turns
from exchange.exporting import export_project
from exchange.models import UnfinishedImport
from exchange.report import Options, Pace
from reports.integrity import verify
from samples.models import Project, Sample
from tests.exchange.files import EXAMPLES, as_csv, causes, stored, take

pytestmark = pytest.mark.slow
HEAD = ["Borehole", "Depth (m)", "Liquid limit", "Plastic limit"]


class CutOff(Exception):
    pass


@pytest.fixture
def lab(committed_lab):
    return committed_lab


def results(count):
    return [[f"BH{index // 10}", f"{index % 10}.5", 40 + index % 7, 20] for index in range(count)]


def unfinished(content, name, code):
    order = taking_in.Order(content, name, code, None, Options(submit=True))
    details = {"project_code": code, "filename": name, "content": content, "options": asdict(order.options)}
    return order, UnfinishedImport.objects.create(report={"problem_count": 0, "applied": True}, **details)


def cut_off(order, row, monkeypatch, after_turns):
    """True where it was cut off before its end."""
    begun, begin = itertools.count(), turns.Turns._begin

    def begin_or_die(pace):
        begin(pace)
        if next(begun) >= after_turns:
            raise CutOff

    with monkeypatch.context() as patch:
        patch.setattr(turns, "TURN_S", 0)
        patch.setattr(turns, "REST_S", 0)
        patch.setattr(turns.Turns, "_begin", begin_or_die)
        try:
            taking_in.take_in(
                order, taking_in.read(order), dry_run=False, progress=no_progress, pace=turns.Turns(row.runner)
            )
        except CutOff:
            return True
    return False


@pytest.mark.parametrize("kind", ["results", "workbook", "results.ags", "schedule.ags"])
def test_an_import_that_is_cut_off_again_and_again_ends_as_one_that_was_not(lab, monkeypatch, kind):
    if kind == "workbook":
        lab.clay(sample=lab.sample(client_reference="A"))
        lab.clay(sample=lab.sample(client_reference="B"))
        name, content = export_project(lab.project, "xlsx")
    else:
        name, content = (
            ("a.csv", as_csv([HEAD, *results(3)])) if kind == "results" else (kind, (EXAMPLES / kind).read_bytes())
        )
    whole = taking_in.Order(content, name, "WHOLE", None, Options(submit=True))
    assert taking_in.take_in(whole, taking_in.read(whole), dry_run=False, progress=no_progress, pace=Pace())["applied"]
    order, row = unfinished(content, name, "CUT")
    cuts = sum(
        1 for _ in itertools.takewhile(lambda turn: cut_off(order, row, monkeypatch, turn), itertools.count(1, 2))
    )
    assert cuts > 2
    assert stored("CUT") == stored("WHOLE") != []
    assert (UnfinishedImport.objects.count(), verify()[0]) == (0, [])


def test_a_process_stops_once_another_has_taken_its_import_over(lab):
    order, _ = unfinished(as_csv([HEAD, *results(3)]), "a.csv", "CUT")
    with pytest.raises(turns.TakenOver):
        taking_in.take_in(order, taking_in.read(order), dry_run=False, progress=no_progress, pace=turns.Turns(uuid4()))
    assert not Project.objects.filter(code="CUT").exists()


def test_one_that_has_fallen_silent_is_finished_and_meanwhile_keeps_other_files_out(lab, monkeypatch):
    order, row = unfinished(as_csv([HEAD, *results(8)]), "a.csv", "CUT")
    assert cut_off(order, row, monkeypatch, after_turns=14)
    assert "a.csv is being imported" in causes(take(as_csv([HEAD, *results(1)]), code="cut"))[0][2]
    UnfinishedImport.objects.update(heard_at=timezone.now() - timedelta(minutes=1))
    long_imports.finish_cut_off()
    assert [len(sample[-1]) for sample in stored("CUT")] == [2] * 8
    assert not UnfinishedImport.objects.exists()


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL stores any file in one transaction")
def test_a_long_file_with_a_bad_last_row_stores_nothing_and_a_good_one_all(lab, monkeypatch):
    monkeypatch.setattr(long_imports, "MOST_SHEET_ROWS", 10)
    monkeypatch.setattr(taking_in, "take_in", None)  # so that only other processes can do it
    report = take(as_csv([HEAD, *results(30), ["BH9", "deep", 40, 20]]), by=lab.technician)
    assert ([row for row, _, _ in causes(report)], Sample.objects.count()) == ([32], 0)
    report = take(as_csv([HEAD, *results(30)]), by=lab.technician)
    assert (report["applied"], report["created"]["samples"], Sample.objects.count()) == (True, 30, 30)
    assert (UnfinishedImport.objects.count(), verify()[0]) == (0, [])
