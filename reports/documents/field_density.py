"""One certificate for the field density tests of many locations."""

from collections.abc import Sequence
from decimal import Decimal

from accounts.models import Laboratory
from accounts.templatetags.pages import day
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
from samples.models import Project, Sample
from soilcalc.conformity import COMPACTION, NOT_JUDGED, Judgement, Verdict
from soilcalc.display import heading, printed
from soilcalc.sample import sample_outputs
from tests_app.models import TestRecord

COLUMNS = {
    "bulk_density_g_cm3": "Bulk density (g/cm³)",
    "water_content_pct": "Water content (%)",
    "dry_density_g_cm3": "Dry density (g/cm³)",
    "max_dry_density_g_cm3": "Max. dry density (g/cm³)",
    "compaction_pct": "Compaction (%)",
}
SCOPE = "Its limits on field results are judged here."


def compose(project: Project, samples: Sequence[Sample], laboratory: Laboratory) -> Draft:
    work = gather(Kind.FIELD_DENSITY, project, samples, laboratory).require_sound()
    tests, count = work.tests, len(work.rows)
    judgements = {test: work.judgements[test.sample_id].of_test(str(test.pk)) for test in tests}
    dates = [fact for fact in date_facts(work.rows, tests) if fact[0] != "Received"]
    headline = [("Locations", str(count)), *_range_of_compaction(tests)]
    content: list[Block] = [
        blocks.facts(client_facts(project), [("Locations", count), *dates, ("Limits", limits_line(work.applying))]),
        _results(work, judgements),
    ]
    if work.verdict:
        counts = tally([judgement.verdict for judgement in judgements.values()])
        headline.append((AGAINST, f"{work.verdict.label}: {counts}"))
        content.append(blocks.banner(work.verdict.label, f"Of the tests above: {counts}."))
        content += blocks.notes("", _unjudged(judgements))
        content += specification_note(project, scope=SCOPE)
    spots = [overview.density_spot(test.sample, test.reported, test.tested_on) for test in tests]
    content += blocks.chart("Degree of compaction", overview.describe_densities(spots, work.applying))
    content.append(methods_table(tests))
    notes = deviation_notes(tests, many_samples=True)
    if any(test.other_laboratory for test in tests):
        notes.append("† Entered without readings: see Methods.")
    content += blocks.notes("Deviations and notes", notes)
    subject = "Field density at 1 location" if count == 1 else f"Field density at {count} locations"
    return Draft.of(work, subject, content, headline)


def _results(work: Work, judgements: dict[TestRecord, Judgement]) -> blocks.Table:
    """Whatever is judged has a column, so that each decision can be repeated."""
    converter = work.project.unit_system.converter()
    columns = {key: converter.head(head) for key, head in COLUMNS.items()}
    for requirement in work.applying:  # in the limit's own unit, which the project may no longer have
        in_si = COLUMNS.get(requirement.quantity) or heading(sample_outputs()[requirement.quantity])
        columns[requirement.quantity] = requirement.units.converter().head(in_si)
    lines = []
    for test, judgement in judgements.items():
        judged = {line["quantity"]: line["result"] or NOT_JUDGED for line in judgement.lines}
        shown = test.shown
        figures = [judged.get(key) or printed(shown, key) for key in columns]
        place = [test.sample.number, test.sample.place, test.sample.client_reference]
        decision = judgement.verdict.label if judgement.verdict else None
        lines.append([*place, day(test.tested_on), _method(test), *figures, decision])
    head = ["Lab. no.", "Location", "Ref.", "Tested", "Method", *columns.values(), "Decision"]
    return blocks.table("Results", head, lines, "ttttt" + "n" * len(columns) + "t", 7.4)


def _method(test: TestRecord) -> str:
    name = test.title.removeprefix("Field density").strip(" ()")
    name = ", ".join(filter(None, [name, test.run_name]))
    return f"{name} †" if test.other_laboratory else name


def _unjudged(judgements: dict[TestRecord, Judgement]) -> list[str]:
    if all(judgement.verdict is not Verdict.INCOMPLETE for judgement in judgements.values()):
        return []
    return ["A test is incomplete where a limit has no result to judge. It has not passed."]


def _range_of_compaction(tests: Sequence[TestRecord]) -> list[tuple[str, str]]:
    values = sorted(filter(None, (test.reported.get(COMPACTION) for test in tests)), key=Decimal)
    if not values:
        return []
    return [("Degree of compaction", " to ".join(dict.fromkeys([values[0], values[-1]])) + " %")]
