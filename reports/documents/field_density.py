"""One certificate for the field density tests of many locations."""

from collections.abc import Sequence
from decimal import Decimal

from django.core.exceptions import ValidationError

from accounts.models import Laboratory
from accounts.templatetags.pages import day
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
from tests_app.models import TestRecord

COLUMNS = {
    "bulk_density_g_cm3": "Bulk density (g/cm³)",
    "water_content_pct": "Water content (%)",
    "dry_density_g_cm3": "Dry density (g/cm³)",
    "max_dry_density_g_cm3": "Max. dry density (g/cm³)",
    "compaction_pct": "Compaction (%)",
}


def compose(project: Project, samples: Sequence[Sample], laboratory: Laboratory) -> Draft:
    rows, approved = approved_work(project, samples, laboratory)
    tests = sorted((test for test in approved if test.definition.is_field_density), key=lambda test: test.sample.number)
    if not tests:
        raise ValidationError("None of these samples has an approved field density test.")
    tested = {test.sample_id for test in tests}
    rows, standard = [row for row in rows if row.sample.pk in tested], Standard(project.standard)
    requirements = [one for one in project.requirements() if one.quantity in COLUMNS and "max_" not in one.quantity]
    verdicts = [verdict(judge(requirements, {"reported": test.reported}, standard)) for test in tests]
    lines = [
        [
            *(test.sample.number, test.sample.place, test.sample.client_reference, day(test.tested_on)),
            test.title.removeprefix("Field density").strip(" ()") + (" †" if test.other_laboratory else ""),
            *map(test.reported.get, COLUMNS),
            None if passes is None else VERDICTS[passes],
        ]
        for test, passes in zip(tests, verdicts, strict=True)
    ]
    head = ["Lab. no.", "Location", "Ref.", "Tested", "Method", *COLUMNS.values(), "Decision"]
    limits = "; ".join(f"{one.label} {one.wording}" for one in requirements)
    spots = [overview.density_spot(test.sample, test.reported, test.tested_on) for test in tests]
    content = [
        blocks.facts(
            client_facts(project), [("Locations", len(rows)), *date_facts(rows, tests)[::2], ("Limits", limits)]
        ),
        blocks.table("Results", head, lines, "tttttnnnnnt", 7.4),
        *(specification_note(project) if requirements else ()),
        *blocks.chart("Degree of compaction", overview.control_chart(spots, requirements)),
        methods_table(tests),
        *blocks.notes("Deviations and notes", [*deviation_notes(tests, many_samples=True), *_sources(tests)]),
    ]
    headline = [("Locations", str(len(rows)))]
    if values := sorted((text for test in tests if (text := test.reported.get("compaction_pct"))), key=Decimal):
        headline.append(("Degree of compaction", f"{values[0]} to {values[-1]} %"))
    if requirements:
        headline.append(("Against the specification", f"{verdicts.count(True)} pass, {verdicts.count(False)} fail"))
    subject = f"Field density at {len(rows)} location{'s' * (len(rows) > 1)}"
    return Draft(Certificate.Kind.FIELD_DENSITY, project, subject, rows, tests, content, headline)


def _sources(tests: Sequence[TestRecord]) -> list[str]:
    offers = filter(None, (test.supplied.get("max_dry_density_g_cm3") for test in tests))
    lines = [f"Maximum dry density {offer['text']} g/cm³ is from: {offer['title']}." for offer in offers]
    return lines + ["† Tested by another laboratory."] * any(test.other_laboratory for test in tests)
