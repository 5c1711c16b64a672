"""The certificate of one sample."""

from collections.abc import Sequence

from accounts.models import Laboratory
from reports import overview
from reports.contents import FIRST_LAYOUT, Contents
from reports.documents import blocks, sample_results
from reports.documents.blocks import Block
from reports.documents.draft import (
    AGAINST,
    Draft,
    client_facts,
    date_facts,
    deviation_notes,
    left_off_notes,
    specification_note,
)
from reports.documents.work import Kind, Work, gather
from reports.overview import Row
from samples.models import Project, Sample
from soilcalc.conformity import Judgement, Verdict
from soilcalc.display import result_rows
from soilcalc.editions import cite
from soilcalc.errors import Json
from soilcalc.listing import headline_outputs
from soilcalc.registry import all_methods
from tests_app.models import TestRecord
from tests_app.services.runs import findings
from tests_app.services.summaries import standing_runs

_MEANINGS = {
    Verdict.PASS: "Every result above is within its limit.",
    Verdict.FAIL: "At least one result above is outside its limit.",
    Verdict.INCOMPLETE: "No result is outside its limit, but a limit has no result. The sample has not passed.",
}


def compose(
    project: Project, samples: Sequence[Sample], laboratory: Laboratory, contents: Contents = FIRST_LAYOUT
) -> Draft:
    work = gather(Kind.SAMPLE, project, samples, laboratory, contents=contents).require_sound()
    (row,) = work.rows
    sample, tests = row.sample, work.by_sample[row.sample.pk]
    order = list(all_methods())
    tests.sort(key=lambda test: order.index(test.method))
    classes = _classes(work, row)
    content: list[Block] = [_facts(work, row, tests)]
    if classes:
        content.append({"kind": "classes", "title": "Classification", "classes": classes})
        content += blocks.notes("", _class_notes(work, row))
    content += sample_results.compose(work, row, tests)
    content += _conformity(project, work.judgements[sample.pk])
    notes = [*deviation_notes(tests, many_samples=False), *_standing_notes(row, tests), *left_off_notes(contents)]
    content += blocks.notes("Deviations and notes", notes)
    headline = [(one["system"], f"{one['symbol']} {one['name']}".strip()) for one in classes[:2]]
    headline += _main_results(row, tests)
    if work.verdict:
        headline.append((AGAINST, work.verdict.label))
    names = [sample.number, sample.place]
    if sample.client_reference:
        names.append(f"ref. {sample.client_reference}")
    return Draft.of(work, ", ".join(names), content, headline)


def _facts(work: Work, row: Row, tests: Sequence[TestRecord]) -> blocks.Facts:
    sample = row.sample
    identity = [
        ("Laboratory no.", sample.number),
        ("Client's reference", sample.client_reference),
        (sample.borehole.get_kind_display(), sample.borehole.name),
        ("Depth", sample.depth_with_unit),
        ("Sample type", sample.type_name),
        *sample.earthworks_facts,
    ]
    verdict = work.verdict and f"{work.verdict.label} (see Conformity)"
    return blocks.facts(
        [
            *client_facts(work.project),
            ("Description", sample.full_description),
            ("Condition", sample.condition),
            ("Specification", verdict),
        ],
        [*identity, *date_facts([row], tests)],
    )


def _printed_classes(work: Work, row: Row) -> list[Json]:
    return [one for one in overview.classes(row.data, work.standard) if one["key"] in work.systems]


def _classes(work: Work, row: Row) -> list[blocks.ShownClass]:
    editions = work.laboratory.editions_on(None)
    return [
        {
            "system": one["system"],
            "cited": cite(one["system"], editions),
            "symbol": one["symbol"],
            "name": one["name"] or "",
        }
        for one in _printed_classes(work, row)
        if one["symbol"]
    ]


def _class_notes(work: Work, row: Row) -> list[str]:
    """Where a reader could not reach the class from the results alone."""
    notes = []
    for one in _printed_classes(work, row):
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
    meaning = _MEANINGS[judgement.verdict]
    if any(line.get("is_superseded") for line in judgement.lines):
        meaning = f"The place was re-rolled, so the later test decides. {meaning.replace(' above', ' since')}"
    return blocks.together(
        [
            blocks.table("Conformity", ["Property", "Result", "Limit", "Decision"], lines, "wwwt"),
            blocks.banner(judgement.verdict.label, meaning),
            *specification_note(project, is_partial=bool(judgement.unjudged), scope=scope),
        ]
    )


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
