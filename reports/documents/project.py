"""The report of a whole project."""

from collections.abc import Sequence

from accounts.models import Laboratory
from reports import overview
from reports.documents import blocks
from reports.documents.blocks import Block
from reports.documents.draft import (
    AGAINST,
    Draft,
    client_facts,
    date_facts,
    deviation_notes,
    limits_line,
    methods_table,
    specification_note,
    tally,
)
from reports.documents.work import Kind, Work, gather
from reports.overview import Row
from samples.models import Project, Sample
from soilcalc import listing
from soilcalc.conformity import COMPACTION
from soilcalc.display import printed
from soilcalc.standards import Standard
from tests_app.models.record import REFERENCE_DENSITY
from tests_app.services.runs import findings
from tests_app.services.summaries import class_system, standing_runs

_REFERENCE = "reference_density"


def compose(project: Project, samples: Sequence[Sample], laboratory: Laboratory) -> Draft:
    work = gather(Kind.PROJECT, project, samples, laboratory).require_sound()
    work.rows.sort(key=lambda row: (overview.natural(row.sample.borehole.name), row.sample.depth_top_m or 0))
    tests = work.tests
    headline = [("Samples", str(len(work.rows))), ("Tests", str(len(tests)))]
    content: list[Block] = [
        {"kind": "cover", "title": project.name, "text": "Report of laboratory tests on soil"},
        blocks.facts(client_facts(project), [*headline, *date_facts(work.rows, tests)]),
        blocks.PAGE_BREAK,
    ]
    for title, columns in listing.tables().items():
        content += _table(work, title, columns)
    content += blocks.notes("", _table_notes(work))
    if work.verdict:
        counts = tally([judgement.verdict for judgement in work.judgements.values()])
        headline.append((AGAINST, f"{work.verdict.label}: {counts}"))
        content.append(_conformity(work))
        content.append(blocks.banner(work.verdict.label, f"Of the samples above: {counts}."))
        content += blocks.notes("", [f"Limits: {limits_line(work.applying)}."])
        content += specification_note(project, scope="A test in place is judged on the limits on field results.")
    content += _charts(work)
    content.append(methods_table(tests))
    content += blocks.notes("Deviations and notes", deviation_notes(tests, many_samples=True))
    return Draft.of(work, f"Project report on {len(work.rows)} samples", content, headline)


def _table(work: Work, title: str, listed: dict[str, str]) -> list[Block]:
    columns = {}
    for key, head in listed.items():
        if key == COMPACTION:  # beside what it is worked from
            columns[_REFERENCE] = "Against MDD (g/cm³)"
        columns[key] = head
    lines = []
    for row in work.rows:
        reported = row.shown | {_REFERENCE: _reference_density(work, row)}
        values = [printed(reported, key) for key in columns]
        if not any(values):
            continue
        sample = row.sample
        is_theirs = any(test.other_laboratory for test in work.by_sample[sample.pk])
        number = f"{sample.number} †" if is_theirs else sample.number
        symbol = row.symbol if "fines_pct" in columns else ""
        lines.append([number, sample.borehole.name, sample.shown_depth, sample.client_reference, *values, symbol])
    heads = ["Lab. no.", "Location", "Depth (m)", "Ref.", *columns.values(), "Class"]
    heads = [work.project.unit_system.converter().head(head) for head in heads]
    return [blocks.table(title, heads, lines, "tttt" + "n" * len(columns) + "t", 7.2)] if lines else []


def _reference_density(work: Work, row: Row) -> str:
    for test in work.by_sample[row.sample.pk]:
        if str(test.pk) == row.data["sources"].get(COMPACTION):
            return printed(test.shown, REFERENCE_DENSITY) or ""
    return ""


def _table_notes(work: Work) -> list[str]:
    system = "IS 1498" if work.standard is Standard.IS else "USCS (ASTM D2487)"
    notes = [f"Classes are by {system}."]
    if any(test.other_laboratory for test in work.tests):
        notes.append("† Includes results from another laboratory, or entered without readings: see Methods.")
    for row in work.rows:
        number = row.sample.number
        if overruled := row.data["classes"][class_system(work.standard)].get("overruled"):
            notes.append(f"The class of {number} is the judgement of {overruled['by']}: {overruled['reason']}")
        standing = standing_runs(row.data["sources"], findings(work.by_sample[row.sample.pk]), feeding_only=False)
        if standing:
            titles = "; ".join(finding.title for finding in standing.values())
            notes.append(f"{number} has several runs. The tables give: {titles}.")
    return notes


def _conformity(work: Work) -> blocks.Table:
    lines = []
    for row in work.rows:
        judgement = work.judgements[row.sample.pk]
        if judgement.verdict is None:
            continue
        # The tables above have neither every run, nor every result that a limit may be on.
        passed = [line for line in judgement.lines if line["passes"]]
        cells = [
            "; ".join(f"{line['label']} {line['result']} {line['unit']}".strip() for line in of_kind)
            for of_kind in (passed, judgement.failures)
        ]
        unjudged = "; ".join(line["label"] for line in judgement.unjudged)
        lines.append([row.sample.number, row.sample.place, *cells, unjudged, judgement.verdict.label])
    head = ["Lab. no.", "Location", "Within the limits", "Outside the limits", "Not judged", "Decision"]
    return blocks.table("Conformity", head, lines, "ttwwwt", 7.2)


def _charts(work: Work) -> list[Block]:
    site = overview.Site(work.project, work.rows, work.applying, links=False)
    content = []
    for name, title in overview.SITE_CHARTS.items():
        content += blocks.figure(title, site.describe(name))
    for borehole in dict.fromkeys(row.sample.borehole for row in work.rows):
        if borehole.is_logged:
            content += blocks.figure(f"Log of {borehole.name}", site.describe_log(borehole))
    return content
