"""The certificate of one sample."""

from collections.abc import Sequence

from accounts.models import Laboratory
from reports import overview
from reports.documents import blocks
from reports.documents.blocks import Block, Group
from reports.documents.draft import (
    AGAINST,
    Draft,
    client_facts,
    date_facts,
    deviation_notes,
    method_line,
    specification_note,
)
from reports.documents.work import Kind, Work, gather
from reports.overview import Row
from samples.models import Project, Sample
from soilcalc.conformity import Judgement, Verdict
from soilcalc.curve import CURVE_OUTPUTS, POINT_COLUMNS
from soilcalc.display import UNDETERMINED, ResultRow, plain_size, printed_tables, result_rows
from soilcalc.indices import INDEX_OUTPUTS
from soilcalc.listing import headline_outputs
from soilcalc.method import Output
from soilcalc.registry import all_methods
from soilcalc.runs import CURVE_PARTS
from soilcalc.sample import SAMPLE_PHASE_OUTPUTS
from soilcalc.sieves import designation
from soilcalc.standards import Standard
from soilcalc.unit_systems import Units
from tests_app.models import TestRecord
from tests_app.services.runs import findings
from tests_app.services.summaries import standing_runs

SHORT_NAMES = {f"d{share}_mm": f"D{share}" for share in (10, 30, 50, 60)} | {"cu": "Cu", "cc": "Cc"}
_MEANINGS = {
    Verdict.PASS: "Every result above is within its limit.",
    Verdict.FAIL: "At least one result above is outside its limit.",
    Verdict.INCOMPLETE: "No result is outside its limit, but a limit has no result. The sample has not passed.",
}


def compose(project: Project, samples: Sequence[Sample], laboratory: Laboratory) -> Draft:
    work = gather(Kind.SAMPLE, project, samples, laboratory).require_sound()
    (row,) = work.rows
    sample, tests = row.sample, work.by_sample[row.sample.pk]
    order = list(all_methods())
    tests.sort(key=lambda test: order.index(test.method))
    classes = _classes(row, work.standard)
    content: list[Block] = [_facts(project, row, tests)]
    if classes:
        content.append({"kind": "classes", "title": "Classification", "classes": classes})
        content += blocks.notes("", _class_notes(row, work.standard))
    content.append(blocks.results("Results", _groups(row, tests)))
    content += blocks.notes("", _standing_notes(row, tests))
    content += _tables(tests)
    content += _conformity(project, work.judgements[sample.pk])
    content += blocks.notes("Deviations and notes", deviation_notes(tests, many_samples=False))
    content += _charts(work, row, tests)
    headline = [(one["system"], f"{one['symbol']} {one['name']}".strip()) for one in classes[:2]]
    headline += _main_results(row, tests)
    if work.verdict:
        headline.append((AGAINST, work.verdict.label))
    names = [sample.number, sample.place]
    if sample.client_reference:
        names.append(f"ref. {sample.client_reference}")
    return Draft.of(work, ", ".join(names), content, headline)


def _facts(project: Project, row: Row, tests: Sequence[TestRecord]) -> blocks.Facts:
    sample = row.sample
    identity = [
        ("Laboratory no.", sample.number),
        ("Client's reference", sample.client_reference),
        (sample.borehole.get_kind_display(), sample.borehole.name),
        ("Depth", sample.depth_with_unit),
        ("Sample type", sample.type_name),
    ]
    return blocks.facts(
        [*client_facts(project), ("Description", sample.full_description), ("Condition", sample.condition)],
        [*identity, *date_facts([row], tests)],
    )


def _classes(row: Row, standard: Standard) -> list[blocks.ShownClass]:
    classified = [one for one in overview.classes(row.data, standard) if one["symbol"]]
    return [{"system": one["system"], "symbol": one["symbol"], "name": one["name"] or ""} for one in classified]


def _class_notes(row: Row, standard: Standard) -> list[str]:
    """Where a reader could not reach the class from the results alone."""
    notes = []
    for one in overview.classes(row.data, standard):
        if overruled := one.get("overruled"):
            notes.append(
                f"The {one['system']} class is the judgement of {overruled['by']}, in place of the calculated "
                f"{overruled['symbol'] or '(none)'}: {overruled['reason']}"
            )
        elif one["symbol"]:
            by_convention = [why for why in one["reasons"] if "by convention" in why or "on the boundary" in why]
            notes += [f"{one['system']}: {reason}" for reason in by_convention]
    return notes


def _standing_notes(row: Row, tests: Sequence[TestRecord]) -> list[str]:
    notes = []
    for name, finding in standing_runs(row.data["sources"], findings(tests)).items():
        how = ", as the engineer chose" if finding.is_chosen else ""
        notes.append(f"Of several runs, the {name} of “{finding.title}” stands for the sample in what is derived{how}.")
    return notes


def _conformity(project: Project, judgement: Judgement) -> list[Block]:
    if judgement.verdict is None:
        return []
    lines = []
    for line in judgement.lines:
        result = "No result" if line["result"] is None else f"{line['result']} {line['unit']}"
        lines.append((line["label"], result, line["limit"], line["decision"]))
    scope = ""
    if judgement.is_in_field:
        scope = "This is a test in place, so its limits on field results are judged."
    elif judgement.set_aside:
        scope = "Its limit on degree of compaction is for tests in place."
    return [
        blocks.table("Conformity", ["Property", "Result", "Limit", "Decision"], lines, "wwwt"),
        blocks.banner(judgement.verdict.label, _MEANINGS[judgement.verdict]),
        *specification_note(project, is_partial=bool(judgement.unjudged), scope=scope),
    ]


def _charts(work: Work, row: Row, tests: Sequence[TestRecord]) -> list[Block]:
    grading = overview.describe_sample_grading(row, work.standard, work.applying)
    content = blocks.chart("Grain-size distribution", grading)
    size, passing = POINT_COLUMNS
    pairs = []
    for point in row.data["points"]:
        size_text = size.text(point["size_mm"], work.standard) or ""
        pairs.append((plain_size(size_text), passing.text(point["passing_pct"], work.standard) or ""))
    if pairs and work.project.unit_system is Units.US:
        named = [(designation(size_text), share) for size_text, share in pairs]
        content.append(blocks.strip(["Sieve, or mm", "Passing (%)"], named))
    elif pairs:
        content.append(blocks.strip(["Size (mm)", "Passing (%)"], pairs))
    small = overview.describe_small_charts(row, tests, work.standard)
    content += blocks.charts((one.title, one.chart) for one in small)
    return content


def _main_results(row: Row, tests: Sequence[TestRecord]) -> list[tuple[str, str]]:
    """For the public page. Every run is there, so that a failing one is never hidden behind another."""
    found = findings(tests)
    shown = {str(test.pk): test.shown for test in tests}
    of_sample = row.shown
    lines = []
    for output in headline_outputs():
        giving = [finding for finding in found if finding.gives(output.key)]
        runs = [(finding.run_name or finding.title, shown[finding.id]) for finding in giving]
        if len(runs) < 2:
            units = row.sample.project.unit_system
            runs = [(finding.method.word_for(finding.condition, units), shown[finding.id]) for finding in giving]
        for name, reported in runs or [("", of_sample)]:
            for line in result_rows([output], reported):
                label = f"{line['label']}, {name}" if name else line["label"]
                lines.append((label, f"{line['text']} {line['unit']}".strip()))
    return lines


def _groups(row: Row, tests: Sequence[TestRecord]) -> list[Group]:
    """One group a test, but sieve and sedimentation as the one curve that they make."""
    reported = row.shown
    curve_sources = [row.data["sources"].get(part) for part in CURVE_PARTS]
    joined = [test for test in tests if str(test.pk) in curve_sources]
    groups = []
    for test in tests:
        if test not in joined:
            groups.append(
                _group(test.run_title, method_line(test), result_rows(_certified(test.definition.outputs), test.shown))
            )
        elif test is joined[0]:
            title = ", ".join(filter(None, ["Particle size", test.run_name]))
            groups.append(_group(title, _joined_note(joined), _curve_rows(reported)))
    groups.append(_group("Indices", "from the reported limits", result_rows(INDEX_OUTPUTS, reported)))
    for specimen in row.data.get("other_specimens", []):
        rows = result_rows(INDEX_OUTPUTS, {"plasticity_index": specimen["plasticity_index"]})
        groups.append(_group(f"Indices, {specimen['name']}", "from its own limits", rows))
    if "void_ratio" in reported:
        stated = {line["key"] for group in groups for line in group["rows"]}
        phase = [output for output in SAMPLE_PHASE_OUTPUTS if output.key not in stated]
        groups.append(_group("Phase relations", "from density, water content and G", result_rows(phase, reported)))
    return [group for group in groups if group["rows"]]


def _group(title: str, note: str, rows: list[ResultRow]) -> Group:
    return {"title": title, "note": note, "rows": rows}


def _certified(outputs: Sequence[Output]) -> list[Output]:
    return [output for output in outputs if output.certified]


def _tables(tests: Sequence[TestRecord]) -> list[Block]:
    content: list[Block] = []
    for test in tests:
        for table in printed_tables(test.definition, test.results, test.rules, test.units.converter(test.definition)):
            layout = "t" + "n" * (len(table["head"]) - 1)
            content.append(
                blocks.table(f"{test.run_title}: {table['title'].lower()}", table["head"], table["rows"], layout)
            )
    return content


def _joined_note(tests: Sequence[TestRecord]) -> str:
    if len({test.reference for test in tests}) > 1 or any(test.other_laboratory for test in tests):
        return "; ".join(f"{test.title}: {method_line(test)}" for test in tests)
    ways = [" ".join([*test.variants, test.method]) for test in tests]
    return f"{tests[0].reference}, {' and '.join(ways)}"


def _curve_rows(reported: dict[str, str]) -> list[ResultRow]:
    """The sizes and coefficients that the curve does not reach share a line."""
    wanted = {output.key: None for output in CURVE_OUTPUTS if output.key != "cobbles_pct"}
    rows = result_rows(_certified(CURVE_OUTPUTS), wanted | reported)
    rows = [line for line in rows if (line["key"], line["text"]) != ("cobbles_pct", "0.0")]
    unreached = [line for line in rows if line["text"] == UNDETERMINED and line["key"] in SHORT_NAMES]
    if len(unreached) < 2:
        return rows
    shared = unreached[0].copy()
    shared["label"] = ", ".join(SHORT_NAMES[line["key"]] for line in unreached)
    return [*(line for line in rows if line not in unreached), shared]
