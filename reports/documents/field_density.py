"""One certificate for the field density tests of many locations."""

from collections.abc import Sequence
from decimal import Decimal

from accounts.models import Laboratory
from accounts.templatetags.pages import day
from reports import overview
from reports.contents import FIRST_LAYOUT, Contents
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
from samples.models import Material, Project, Sample
from soilcalc import lots
from soilcalc.conformity import COMPACTION, FROM_OPTIMUM, NOT_JUDGED, Verdict
from soilcalc.display import heading, printed
from soilcalc.sample import sample_outputs
from tests_app.models import TestRecord
from tests_app.services import verdicts
from tests_app.services.lots import JudgedLot

COLUMNS = {
    "bulk_density_g_cm3": "Bulk density (g/cm³)",
    "water_content_pct": "Water content (%)",
    "dry_density_g_cm3": "Dry density (g/cm³)",
    "max_dry_density_g_cm3": "Max. dry density (g/cm³)",
    "oversize_pct": "Oversize (%)",
    "corrected_max_dry_density_g_cm3": "Corrected max. (g/cm³)",
    "compaction_pct": "Compaction (%)",
}
SCOPE = "Its limits on field results are judged here."
_OPTIMUM = "optimum_water_content_pct"
_MOST_UPRIGHT_COLUMNS = 12


def compose(
    project: Project, samples: Sequence[Sample], laboratory: Laboratory, contents: Contents = FIRST_LAYOUT
) -> Draft:
    work = gather(Kind.FIELD_DENSITY, project, samples, laboratory, contents=contents).require_sound()
    tests, count = work.tests, len(work.rows)
    by_material = _by_material(work)
    dates = [fact for fact in date_facts(work.rows, tests) if fact[0] != "Received"]
    headline = [("Locations", str(count)), *_range_of_compaction(tests)]
    results = [_results(work, material, of_material) for material, of_material in by_material.items()]
    content: list[Block] = [
        blocks.facts(client_facts(project), [("Locations", count), *dates, ("Limits", limits_line(work.applying))]),
        *results,
        *_lots(work.lots),
    ]
    if work.verdict:
        counts = _counts(work)
        headline.append((AGAINST, f"{work.verdict.label}: {counts}"))
        content.append(blocks.banner(work.verdict.label, f"Of the tests above: {counts}."))
        content += blocks.notes("", _reading_the_decisions(work))
        content += specification_note(project, scope=SCOPE)
    for material, of_material in by_material.items():
        spots = [overview.density_spot(test.sample, test.reported, test.tested_on) for test in of_material]
        title = f"Degree of compaction: {material.name}" if material else "Degree of compaction"
        by_date = not work.is_charted_by_chainage
        content += blocks.chart(title, overview.describe_densities(spots, work.applying, by_date=by_date))
    content.append(methods_table(tests))
    notes = [*deviation_notes(tests, many_samples=True), *_oversize_notes(tests)]
    if any(test.other_laboratory for test in tests):
        notes.append("† Entered without readings: see Methods.")
    content += blocks.notes("Deviations and notes", notes)
    if any(len(table["head"]) > _MOST_UPRIGHT_COLUMNS for table in results):
        content = blocks.landscape(content)
    subject = "Field density at 1 location" if count == 1 else f"Field density at {count} locations"
    return Draft.of(work, subject, content, headline)


def _by_material(work: Work) -> dict[Material | None, list[TestRecord]]:
    """A test after re-rolling stands beneath the one that failed."""
    by_material: dict[Material | None, list[TestRecord]] = {}
    for row in work.rows:
        tests = sorted(work.by_sample[row.sample.pk], key=lambda test: test.rerollings)
        by_material.setdefault(row.sample.material, []).extend(tests)
    return by_material


def _results(work: Work, material: Material | None, tests: Sequence[TestRecord]) -> blocks.Table:
    """Whatever is judged has a column, so that each decision can be repeated."""
    requirements = tests[0].sample.requirements(work.applying)
    converter = work.project.unit_system.converter()
    columns = {key: converter.head(head) for key, head in COLUMNS.items()}
    for requirement in requirements:  # in the limit's own unit, which the project may no longer have
        in_si = COLUMNS.get(requirement.quantity) or heading(sample_outputs()[requirement.quantity])
        if requirement.quantity == FROM_OPTIMUM:
            columns[_OPTIMUM] = "Optimum (%)"
            in_si = "From optimum (%)"
        columns[requirement.quantity] = requirement.units.converter().head(in_si)
    lot_of = {pk: judged for judged in work.lots for pk in judged.places}
    lines = []
    for test in tests:
        own = verdicts.of_test(test, requirements, work.laboratory)
        judged = {line["quantity"]: line["result"] or NOT_JUDGED for line in own.lines}
        shown = test.shown
        judged[_OPTIMUM] = printed(shown, f"corrected_{_OPTIMUM}") or ""
        figures = [judged.get(key) or printed(shown, key) for key in columns]
        lot = lot_of.get(test.sample_id)
        decision = _decision(work, test, own.verdict, lot)
        lines.append([*_place(work, test, lot), day(test.tested_on), _method(test), *figures, decision])
    level = converter.head("Level (m)")
    place = ["Lab. no.", "Location", "Side", "Layer", level, "Lot", "Request no.", "Ref."]
    head = [*place, "Tested", "Method", *columns.values(), "Decision"]
    title = f"Results: {material.name}" if material else "Results"
    return blocks.table(title, head, lines, "tttnnttttt" + "n" * len(columns) + "t", 7.4)


def _place(work: Work, test: TestRecord, lot: JudgedLot | None) -> list[object]:
    sample = test.sample
    location = [sample.borehole.name, sample.depth_with_unit]
    chainage = work.project.chainage(sample.borehole.chainage_m)
    if work.is_charted_by_chainage and test.reported.get(COMPACTION) and chainage not in sample.borehole.name:
        location.insert(1, f"Ch {chainage}")
    return [
        sample.number,
        ", ".join(filter(None, location)),
        sample.across,
        sample.layer,
        work.project.length(sample.level_m),
        lot.lot.name if lot else "",
        test.request_number or sample.request_number,
        sample.client_reference,
    ]


def _decision(work: Work, test: TestRecord, singly: Verdict | None, lot: JudgedLot | None) -> str:
    if singly is None:
        return ""
    deciding = work.judgements[test.sample_id].of_test(str(test.pk)).verdict
    if deciding is None:
        return f"{singly.label}, re-rolled"
    if deciding is singly or lot is None:
        return deciding.label
    return f"{deciding.label} with its lot; singly {singly}"


def _method(test: TestRecord) -> str:
    name = test.title.removeprefix("Field density").strip(" ()")
    name = ", ".join(filter(None, [name, test.run_name]))
    return f"{name} †" if test.other_laboratory else name


def _lots(judged_lots: Sequence[JudgedLot]) -> list[Block]:
    lines = []
    for judged in judged_lots:
        lot, spread = judged.lot, judged.spread
        figures = [spread.lowest, spread.highest, spread.mean, spread.deviation] if spread else [None] * 4
        rule = "each test" if judged.mean_needed is None else "its mean"
        needed = lot.least_count if lot.least_count > 1 else None
        decision = judged.verdict.label if judged.verdict else None
        about = [lot.name, lot.material.name, lot.layer, lot.stretch, rule]
        lines.append([*about, judged.count, needed, *figures, judged.mean_needed, decision])
    if not lines:
        return []
    head = ["Lot", "Material", "Layer", "Chainage", "Judged by", "Tests, n", "Tests needed", "Lowest (%)"]
    head += ["Highest (%)", "Mean (%)", "s (%)", "Mean needed (%)", "Decision"]
    return [blocks.table("Lots", head, lines, "ttnttnnnnnnnt", 7.4)]


def _passes_only_with_its_lot(work: Work, test: TestRecord) -> bool:
    if not work.lots or work.judgements[test.sample_id].of_test(str(test.pk)).verdict is not Verdict.PASS:
        return False
    return verdicts.of_test(test, test.sample.requirements(work.applying), work.laboratory).verdict is Verdict.FAIL


def _counts(work: Work) -> str:
    found = [work.judgements[test.sample_id].of_test(str(test.pk)) for test in work.tests]
    counts = tally([judgement.verdict for judgement in found])
    if carried := sum(_passes_only_with_its_lot(work, test) for test in work.tests):
        counts = counts.replace(" pass,", f" pass ({carried} only with its lot),", 1)
    if rerolled := sum(any(line.get("is_superseded") for line in judgement.lines) for judgement in found):
        counts += f", {rerolled} re-rolled"
    if work.lots:
        counts += f"; of the lots, {tally([judged.verdict for judged in work.lots])}"
    return counts


def _reading_the_decisions(work: Work) -> list[str]:
    notes = []
    if any(judgement.unjudged for judgement in work.judgements.values()):
        notes.append("A test is incomplete where a limit has no result to judge. It has not passed.")
    if any(test.rerollings for test in work.tests):
        notes.append("Where a place was re-rolled, both results are given under one number, and the later decides.")
    if any(judged.mean_needed for judged in work.lots):
        notes.append(
            f"A lot judged by its mean passes when {lots.RULE}, where s is the standard deviation of its n degrees "
            "of compaction, on n − 1. Any other limit holds for each test."
        )
    if any(judged.count < judged.lot.least_count for judged in work.lots):
        notes.append("A lot with too few tests is incomplete. It has not passed.")
    return notes


def _oversize_notes(tests: Sequence[TestRecord]) -> list[str]:
    """The stones' own values, by which a reader can repeat a correction."""
    by_values: dict[str, list[str]] = {}
    for test in tests:
        values = []
        for key, label in (("oversize_specific_gravity", "G = {}"), ("oversize_water_content_pct", "{} % of water")):
            if text := test.reported.get(key):
                assumed = " (assumed)" if test.reported.get(f"{key}_band") else ""
                values.append(label.format(text) + assumed)
        if values:
            by_values.setdefault(" and ".join(values), []).append(test.sample.number)
    notes = [f"The oversize of {', '.join(dict.fromkeys(ids))} has {values}." for values, ids in by_values.items()]
    if notes:
        notes.append(
            "With P % of oversize, corrected maximum = 100 / ((100 − P) / maximum + P / G), in g/cm³; the optimum is "
            "the mean by mass. The test is judged against these."
        )
    return notes


def _range_of_compaction(tests: Sequence[TestRecord]) -> list[tuple[str, str]]:
    values = sorted(filter(None, (test.reported.get(COMPACTION) for test in tests)), key=Decimal)
    if not values:
        return []
    return [("Degree of compaction", " to ".join(dict.fromkeys([values[0], values[-1]])) + " %")]
