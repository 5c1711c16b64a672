"""The certificate of one sample."""

from collections.abc import Sequence

from accounts.models import Laboratory
from reports import overview
from reports.documents import blocks
from reports.documents.draft import (
    VERDICTS,
    Draft,
    approved_work,
    client_facts,
    date_facts,
    deviation_notes,
    method_line,
    specification_note,
    variants,
)
from reports.models import Certificate
from reports.overview import Row
from samples.models import Project, Sample
from soilcalc.conformity import judge, verdict
from soilcalc.curve import CURVE_OUTPUTS, POINT_COLUMNS, SUB_FRACTIONS
from soilcalc.display import UNDETERMINED, plain_size, result_rows
from soilcalc.errors import Json
from soilcalc.indices import INDEX_OUTPUTS
from soilcalc.registry import all_methods
from soilcalc.sample import SAMPLE_PHASE_OUTPUTS, sample_outputs
from soilcalc.standards import Standard
from tests_app.models import TestRecord

# The sample report has these; a client's page is clearer without them.
LEFT_OFF = {*(f"{name}_pct" for name in SUB_FRACTIONS), "mass_loss_pct", "parent_passing_pct", "sand_density_g_cm3"}
SHORT_NAMES = {f"d{share}_mm": f"D{share}" for share in (10, 30, 50, 60)} | {"cu": "Cu", "cc": "Cc"}
HEADLINE = (
    *("gravel_pct", "sand_pct", "fines_pct", "liquid_limit_pct", "plastic_limit_pct", "plasticity_index"),
    *("water_content_pct", "specific_gravity", "dry_density_g_cm3", "compaction_pct", "max_dry_density_g_cm3"),
    *("optimum_water_content_pct", "cbr_pct", "qu_kpa", "relative_density_pct", "free_swell_pct"),
)


def compose(project: Project, samples: Sequence[Sample], laboratory: Laboratory) -> Draft:
    (row,), tests = approved_work(project, samples, laboratory)
    sample, standard, requirements = row.sample, Standard(project.standard), project.requirements()
    order = list(all_methods())
    tests.sort(key=lambda test: order.index(test.method))
    classes = [one for one in overview.classes(row.data, standard) if one["symbol"]]
    judged = [line for line in judge(requirements, row.data, standard) if line["passes"] is not None]
    content = [_facts(project, row, tests)]
    if classes:
        shown = [{"system": one["system"], "symbol": one["symbol"], "name": one["name"] or ""} for one in classes]
        content.append({"kind": "classes", "title": "Classification", "classes": shown})
        content += blocks.notes("", _overrulings(classes))
    content.append(blocks.results("Results", _groups(row, tests)))
    if judged:
        lines = [
            (one["label"], f"{one['result']} {one['unit']}", one["limit"], VERDICTS[one["passes"]]) for one in judged
        ]
        content.append(blocks.table("Conformity", ["Property", "Result", "Limit", "Decision"], lines, "wwwt"))
        content += specification_note(project, is_partial=len(judged) < len(requirements))
    content += blocks.notes("Deviations and notes", deviation_notes(tests, many_samples=False))
    content += blocks.chart("Grain-size distribution", overview.sample_grading(row, standard, requirements))
    if points := row.data["points"]:
        size, passing = POINT_COLUMNS
        pairs = [
            (
                plain_size(size.text(point["size_mm"], standard) or ""),
                passing.text(point["passing_pct"], standard) or "",
            )
            for point in points
        ]
        content.append(blocks.strip(["Size (mm)", "Passing (%)"], pairs))
    content += blocks.charts((title, svg) for _, title, svg in overview.small_charts(row, tests, standard))
    headline = [(one["system"], f"{one['symbol']} {one['name'] or ''}".strip()) for one in classes[:2]]
    main = result_rows((sample_outputs()[key] for key in HEADLINE), row.data["reported"])
    headline += [(line["label"], f"{line['text']} {line['unit']}".strip()) for line in main]
    if judged:
        headline.append(("Against the specification", VERDICTS[verdict(judged)]))
    subject = ", ".join(
        filter(None, [sample.number, sample.place, sample.client_reference and f"ref. {sample.client_reference}"])
    )
    return Draft(Certificate.Kind.SAMPLE, project, subject, [row], tests, content, headline)


def _facts(project: Project, row: Row, tests: Sequence[TestRecord]) -> Json:
    sample = row.sample
    identity = [
        ("Laboratory no.", sample.number),
        ("Client's reference", sample.client_reference),
        (sample.borehole.get_kind_display(), sample.borehole.name),
        ("Depth", sample.depth and f"{sample.depth} m"),
        ("Sample type", sample.type_name),
    ]
    return blocks.facts(
        [*client_facts(project), ("Description", sample.full_description), ("Condition", sample.condition)],
        [*identity, *date_facts([row], tests)],
    )


def _overrulings(classes: Sequence[Json]) -> list[str]:
    return [
        f"The {one['system']} class is the judgement of {overruled['by']}, in place of the calculated "
        f"{overruled['symbol'] or '(none)'}: {overruled['reason']}"
        for one in classes
        if (overruled := one.get("overruled"))
    ]


def _joined_note(tests: Sequence[TestRecord]) -> str:
    if len({test.reference for test in tests}) > 1 or any(test.other_laboratory for test in tests):
        return "; ".join(f"{test.title}: {method_line(test)}" for test in tests)
    ways = [" ".join([*variants(test), test.method]) for test in tests]
    return f"{tests[0].reference}, {' and '.join(ways)}"


def _unreached_as_one(rows: list[Json]) -> list[Json]:
    """The sizes and coefficients that the curve does not reach share a line."""
    unreached = [line for line in rows if line["text"] == UNDETERMINED and line["key"] in SHORT_NAMES]
    if len(unreached) < 2:
        return rows
    label = ", ".join(SHORT_NAMES[line["key"]] for line in unreached)
    return [*(line for line in rows if line not in unreached), unreached[0] | {"label": label}]


def _groups(row: Row, tests: Sequence[TestRecord]) -> list[Json]:
    """One group a test, but sieve and sedimentation as the one curve that they make."""
    reported = row.data["reported"]
    joined = [
        test for test in tests if str(test.pk) in map(row.data["sources"].get, ("sieve_points", "sedimentation_points"))
    ]
    groups = []
    for test in tests:
        if test not in joined:
            groups.append((test.title, method_line(test), result_rows(test.definition.outputs, test.reported)))
        elif test is joined[0]:
            wanted = {output.key: None for output in CURVE_OUTPUTS if output.key != "cobbles_pct"}
            note = _joined_note(joined)
            rows = result_rows(CURVE_OUTPUTS, wanted | reported)
            rows = [line for line in rows if (line["key"], line["text"]) != ("cobbles_pct", "0.0")]
            groups.append(("Particle size", note, _unreached_as_one(rows)))
    groups.append(("Indices", "from the reported limits", result_rows(INDEX_OUTPUTS, reported)))
    if "void_ratio" in reported:
        stated = {line["key"] for _, _, rows in groups for line in rows}
        phase = (output for output in SAMPLE_PHASE_OUTPUTS if output.key not in stated)
        groups.append(("Phase relations", "from density, water content and G", result_rows(phase, reported)))
    return [
        {"title": title, "note": note, "rows": [line for line in rows if line["key"] not in LEFT_OFF]}
        for title, note, rows in groups
        if rows
    ]
