"""The report of a whole project."""

from collections.abc import Sequence
from datetime import date

from accounts.models import Laboratory
from accounts.templatetags.pages import day
from reports import every_result
from reports.contents import Contents
from reports.documents import blocks, borehole_pages, by_stratum, site_charts, summary
from reports.documents.blocks import Block
from reports.documents.draft import (
    AGAINST,
    Draft,
    client_facts,
    date_facts,
    deviation_notes,
    left_off_notes,
    limits_line,
    methods_table,
    specification_note,
    tally,
)
from reports.documents.ground import Place, places_of
from reports.documents.summary import Sheet
from reports.documents.work import Kind, Work, gather
from reports.every_result import Line
from reports.models import Certificate
from samples.models import Project, Sample
from soilcalc import conformity
from soilcalc.errors import Json

_NUMBERS_IN_A_ROW = 24
_LONG_LIST = 20  # rows; the certificates then have pages of their own
_SCOPE = "A test in place is judged on the limits on field results, singly and not with its lot."
_CERTIFICATES = "Certificates drawn on"
_NONE_DRAWN_ON = "On the day of this report, none of its results was on a certificate of this laboratory."
_DRAWN_ON = "These were current on the day of this report. Scan a certificate's QR code to learn whether it still is."


def compose(
    project: Project, samples: Sequence[Sample], laboratory: Laboratory, contents: Contents | None = None
) -> Draft:
    work = gather(Kind.PROJECT, project, samples, laboratory, contents=contents or Contents()).require_sound()
    places, lines = arranged(work)
    parts = work.contents.parts
    headline = [("Samples", str(len(work.rows))), ("Tests", str(len(work.tests)))]
    strata = by_stratum.sheet(project, places, lines) if "strata" in parts else None
    certificates = _certificates(work) if "certificates" in parts else []
    content = _opening(work, places, headline)
    content += _chapter("The site", borehole_pages.overview(work, places))
    content += borehole_pages.of_each(work, places, lines)
    content += borehole_pages.sections(work, places)
    if "depth" in parts:
        content += _chapter("Results against depth", site_charts.against_depth(project, places, lines))
    if strata:
        content += _chapter("Results by stratum", by_stratum.printed_tables(strata))
    if "charts" in parts:
        content += _chapter("Charts", site_charts.of_samples(work, places))
    if work.verdict:
        counts = tally([judgement.verdict for judgement in work.judgements.values()])
        headline.append((AGAINST, f"{work.verdict.label}: {counts}"))
        content += _chapter("Conformity", _conformity(work, counts))
    content += _closing(work, certificates)
    count = "1 sample" if len(work.rows) == 1 else f"{len(work.rows)} samples"
    draft = Draft.of(work, f"Project report on {count}", content, headline)
    tables = [summary.sheet(work, lines, names_locations=True) if "tables" in parts else None, strata]
    draft.attached = {"tables": list(filter(None, tables)), "certificates": certificates}
    return draft


def arranged(work: Work) -> tuple[list[Place], list[Line]]:
    """By borehole and depth, as its rows then are too."""
    places = places_of(work)
    work.rows = [row for place in places for row in place.rows]
    return places, [line for row in work.rows for line in every_result.lines_of(row, work.by_sample[row.sample.pk])]


def tables(work: Work) -> list[Sheet]:
    """Those that a report of this work would attach."""
    places, lines = arranged(work)
    found = [summary.sheet(work, lines, names_locations=True), by_stratum.sheet(work.project, places, lines)]
    return list(filter(None, found))


def _chapter(title: str, content: list[Block]) -> list[Block]:
    return [blocks.new_page(title), blocks.heading(title), *content] if content else []


def _opening(work: Work, places: Sequence[Place], headline: Sequence[tuple[str, str]]) -> list[Block]:
    project, chosen = work.project, work.contents
    has_records = any(place.has_record for place in places)
    what = "Report of borehole records and laboratory tests" if has_records else "Report of laboratory tests on soil"
    scope = "Only the locations named in this report" if chosen.boreholes else ""
    left = [*client_facts(project), ("Covers", scope)]
    content: list[Block] = [
        {"kind": "cover", "title": project.name, "text": what},
        blocks.facts(left, [*headline, *date_facts(work.rows, work.tests)]),
        blocks.new_page("Contents and introduction" if chosen.introduction else "Contents"),
        {"kind": "contents", "title": "Contents"},
    ]
    if introduction := blocks.prose("", chosen.introduction):
        content += [blocks.heading("Introduction"), *introduction]
    return content


def _conformity(work: Work, counts: str) -> list[Block]:
    assert work.verdict
    lines = []
    for row in work.rows:
        judgement = work.judgements[row.sample.pk]
        if judgement.verdict is None:
            continue
        # The tables of results do not have every result that a limit may be on.
        passed = [line for line in judgement.lines if line["passes"]]
        failed = [line for line in judgement.lines if line["passes"] is False]
        cells = ["; ".join(map(_judged, of_kind)) for of_kind in (passed, failed)]
        unjudged = "; ".join(line["label"] for line in judgement.unjudged)
        lines.append([row.sample.number, row.sample.place, *cells, unjudged, judgement.verdict.label])
    head = ["Lab. no.", "Location", "Within the limits", "Outside the limits", "Not judged", "Decision"]
    return [
        blocks.banner(work.verdict.label, f"Of the samples below: {counts}."),
        *blocks.notes("", [f"Limits: {limits_line(work.applying)}."]),
        *specification_note(work.project, scope=_SCOPE),
        blocks.table("", head, lines, "ttwwwt", 7.2),
    ]


def _judged(line: conformity.Line) -> str:
    text = f"{line['label']} {line['result']} {line['unit']}".strip()
    return f"{text} (since re-rolled)" if line.get("is_superseded") else text


def _certificates(work: Work) -> list[Json]:
    """Those that this client holds of the tests reported."""
    reported = {test.pk: test.sample.number for test in work.tests}
    current = work.project.current_certificates().filter(client=work.project.client).exclude(kind=Kind.PROJECT)
    numbers: dict[object, set[str]] = {}
    links = Certificate.tests.through.objects.filter(certificate__in=current.values("pk"))
    for certificate_id, test_id in links.values_list("certificate", "testrecord"):
        if test_id in reported:
            numbers.setdefault(certificate_id, set()).add(reported[test_id])
    return [
        {
            "number": one.number,
            "ulr": one.ulr,
            "issued_on": one.issued_at.astimezone(work.laboratory.zone).date().isoformat(),
            "is_under_review": one.needs_amendment,
            "samples": sorted(numbers[one.pk]),
        }
        for one in current.only("project", "number", "ulr", "issued_at", "needs_amendment")
        if one.pk in numbers
    ]


def _certificate_table(work: Work, certificates: Sequence[Json]) -> blocks.Table:
    rows = []
    for one in certificates:
        state = "Under review" if one["is_under_review"] else ""
        issued = day(date.fromisoformat(one["issued_on"]))
        rows += [[one["number"], one["ulr"], issued, numbers, state] for numbers in _in_rows(one["samples"])]
    certified = {number for one in certificates for number in one["samples"]}
    waiting = sorted({row.sample.number for row in work.rows} - certified)
    rows += [["None yet", "", "", numbers, ""] for numbers in _in_rows(waiting)]
    return blocks.table("", ["Certificate", "ULR", "Issued", "Samples", "Note"], rows, "tttwt")


def _in_rows(numbers: Sequence[str]) -> list[str]:
    return [", ".join(numbers[at : at + _NUMBERS_IN_A_ROW]) for at in range(0, len(numbers), _NUMBERS_IN_A_ROW)]


def _closing(work: Work, certificates: Sequence[Json]) -> list[Block]:
    """On the same pages, but for a long list of certificates."""
    content: list[Block] = []
    names = ["methods and notes"]
    if discussion := blocks.prose("", work.contents.discussion):
        content += [blocks.heading("Discussion"), *discussion]
    if "certificates" in work.contents.parts:
        table = _certificate_table(work, certificates)
        listed: list[Block] = [blocks.heading(_CERTIFICATES)]
        listed += [*blocks.notes("", [_DRAWN_ON]), table] if certificates else blocks.notes("", [_NONE_DRAWN_ON])
        for block in listed:
            block["is_of_its_day"] = True
        if certificates and len(table["rows"]) > _LONG_LIST:
            content += [blocks.new_page(_CERTIFICATES), *listed, blocks.new_page("Methods and notes")]
            names = []
        else:
            content += listed
            names.insert(0, "certificates")
    content.insert(0, blocks.new_page(", ".join(["discussion", *names] if discussion else names).capitalize()))
    methods = methods_table(work.tests)
    methods["title"] = ""
    content += [blocks.heading("Methods"), *blocks.notes("", [summary.systems_line(work)]), methods]
    notes = [*deviation_notes(work.tests, many_samples=True), *left_off_notes(work.contents)]
    return [*content, blocks.heading("Deviations and notes"), *blocks.notes("", notes)]
