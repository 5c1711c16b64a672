"""The report of a whole project."""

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
    methods_table,
    specification_note,
)
from reports.models import Certificate
from samples.models import Project, Sample
from soilcalc.conformity import judge, verdict
from soilcalc.standards import Standard
from tests_app.services.derive import class_system

TABLES = {
    "Grading and limits": {
        "gravel_pct": "Gravel (%)",
        "sand_pct": "Sand (%)",
        "fines_pct": "Fines (%)",
        "clay_pct": "Clay (%)",
        "water_content_pct": "w (%)",
        "liquid_limit_pct": "wL (%)",
        "plastic_limit_pct": "wP (%)",
        "plasticity_index": "Ip",
        "shrinkage_limit_pct": "ws (%)",
    },
    "Density, strength and earthworks": {
        "specific_gravity": "G",
        "bulk_density_g_cm3": "Bulk density (g/cm³)",
        "dry_density_g_cm3": "Dry density (g/cm³)",
        "compaction_pct": "Compac­tion (%)",
        "relative_density_pct": "Dr (%)",
        "max_dry_density_g_cm3": "MDD (g/cm³)",
        "optimum_water_content_pct": "OMC (%)",
        "cbr_pct": "CBR (%)",
        "free_swell_pct": "Free swell (%)",
        "qu_kpa": "qu (kPa)",
    },
}


def compose(project: Project, samples: Sequence[Sample], laboratory: Laboratory) -> Draft:
    rows, tests = approved_work(project, samples, laboratory)
    rows.sort(key=lambda row: (overview.natural(row.sample.borehole.name), row.sample.depth_top_m or 0))
    standard, requirements = Standard(project.standard), project.requirements()
    theirs = {test.sample_id for test in tests if test.other_laboratory}
    names = {row.sample.pk: row.sample.number + " †" * (row.sample.pk in theirs) for row in rows}
    counts = [("Samples", len(rows)), ("Tests", len(tests))]
    content = [
        {"kind": "cover", "title": project.name, "text": "Report of laboratory tests on soil"},
        blocks.facts(client_facts(project), [*counts, *date_facts(rows, tests)]),
        blocks.PAGE_BREAK,
    ]
    for title, columns in TABLES.items():
        has_class = "fines_pct" in columns
        lines = [
            [
                names[row.sample.pk],
                row.sample.borehole.name,
                row.sample.depth,
                row.sample.client_reference,
                *values,
                row.symbol * has_class,
            ]
            for row in rows
            if any(values := [row.data["reported"].get(key) for key in columns])
        ]
        head = ["Lab. no.", "Location", "Depth (m)", "Ref.", *columns.values(), "Class"]
        if lines:
            content.append(blocks.table(title, head, lines, "tttt" + "n" * len(columns) + "t", 7.2))
    notes = [f"Classes are by {'IS 1498' if standard is Standard.IS else 'USCS (ASTM D2487)'}."]
    notes += ["† Includes results from another laboratory."] * bool(theirs)
    notes += [
        f"The class of {row.sample.number} is the judgement of {overruled['by']}: {overruled['reason']}"
        for row in rows
        if (overruled := row.data["classes"][class_system(standard)].get("overruled"))
    ]
    content += blocks.notes("", notes)
    headline = [(label, str(count)) for label, count in counts]
    judged = [(row, checks) for row in rows if verdict(checks := judge(requirements, row.data, standard)) is not None]
    if judged:
        failing = [
            [f"{one['label']} {one['result']} {one['unit']}" for one in checks if one["passes"] is False]
            for _, checks in judged
        ]
        decisions = [
            (row.sample.number, row.sample.place, "; ".join(failures), VERDICTS[not failures])
            for (row, _), failures in zip(judged, failing, strict=True)
        ]
        content.append(
            blocks.table("Conformity", ["Lab. no.", "Location", "Outside the limits", "Decision"], decisions, "twwt")
        )
        content += blocks.notes(
            "", ["Limits: " + "; ".join(f"{one.label} {one.wording}" for one in requirements) + "."]
        )
        content += specification_note(project, is_partial=True)
        headline.append(
            ("Against the specification", f"{failing.count([])} pass, {len(failing) - failing.count([])} fail")
        )
    site = overview.Site(project, rows, requirements, links=False)
    for name, title in overview.SITE_CHARTS.items():
        content += blocks.chart(title, site.chart(name))
    for borehole in dict.fromkeys(row.sample.borehole for row in rows):
        if borehole.kind in ("borehole", "trial_pit"):
            content += blocks.chart(f"Log of {borehole.name}", site.log(borehole))
    content.append(methods_table(tests))
    content += blocks.notes("Deviations and notes", deviation_notes(tests, many_samples=True))
    return Draft(
        Certificate.Kind.PROJECT, project, f"Project report on {len(rows)} samples", rows, tests, content, headline
    )
