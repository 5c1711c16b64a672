"""A sample's summary: what its current tests say together, and what is doubtful about that."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from accounts.models import Laboratory
from accounts.templatetags.pages import day
from samples.models import Sample
from soilcalc import supply
from soilcalc.cross_checks import Description
from soilcalc.errors import Json
from soilcalc.runs import CURVE_PARTS, PAIRED, Finding, rivals
from soilcalc.sample import Summary, sample_outputs, summarise
from soilcalc.standards import Standard
from tests_app.models import ClassOverride, Progress, SampleSummary, Stage, Status, TestRecord
from tests_app.services import oversize, verdicts
from tests_app.services.runs import findings
from tests_app.services.sources import offers_for

# The results that a class rests on, and so an overrule of it too.
CLASSIFYING = (
    "gravel_pct",
    "sand_pct",
    "fines_pct",
    "liquid_limit_pct",
    "plastic_limit_pct",
    "oven_dried_liquid_limit_pct",
)
# The results from which others are derived, so that one run must stand for the sample.
_FEEDING = (*CURVE_PARTS, *PAIRED, "shrinkage_limit_pct", "water_content_pct", "specific_gravity", "dry_density_g_cm3")


def class_system(standard: str) -> str:
    """The system of the class in lists. BS 5930's chart describes the fines alone, so BS projects list USCS."""
    return Standard.IS if standard == Standard.IS else Standard.ASTM


def summary_of(
    sample: Sample,
    tests: Sequence[TestRecord],
    laboratory: Laboratory,
    overrides: Iterable[ClassOverride],
    references: oversize.References | None = None,
) -> Summary:
    description = Description(sample.description, sample.organic == "organic", sample.organic == "peat")
    found = findings(tests)
    summary = summarise(found, Standard(sample.project.standard), laboratory.settings, description)
    summary["checks"] += _assumptions(tests)
    summary["checks"] += _repeats(summary, found)
    summary["checks"] += _early_dates(sample, tests)
    summary["checks"] += _uncorrected(tests, references)
    for test in tests:
        if test.tested_on and str(test.pk) == summary["sources"].get("dry_density_g_cm3"):
            summary["density_tested_on"] = test.tested_on.isoformat()
    for override in overrides:
        if override.symbol:
            _overrule(summary, override)
    return summary


def basis_of(summary: Summary, system: str) -> dict[str, str]:
    """What an engineer has before them when they overrule a class."""
    values = {key: summary["reported"][key] for key in CLASSIFYING if key in summary["reported"]}
    return values | {"symbol": summary["classes"][system]["symbol"] or ""}


def _overrule(summary: Summary, override: ClassOverride) -> None:
    soil_class = summary["classes"][override.system]
    if override.basis != basis_of(summary, override.system):
        message = (
            f"The results are no longer those on which {override.engineer} overruled the class to {override.symbol}. "
            "The calculated class stands until the overrule is confirmed."
        )
        summary["checks"].append({"code": "overrule_lapsed", "message": message})
        return
    soil_class["overruled"] = {"symbol": soil_class["symbol"], "reason": override.reason, "by": override.engineer}
    soil_class["symbol"] = override.symbol
    soil_class["name"] = override.name


def _assumptions(tests: Sequence[TestRecord]) -> Iterator[Json]:
    for test in tests:
        typed = [node for node in supply.sourced_cells(test.definition) if test.results and node.name in test.readings]
        offers = offers_for(test, test.readings, tests) if typed else {}
        for node in typed:
            offer = offers.get(node.name)
            if offer is None or node.quantity is None:
                continue
            assumed = node.quantity.read(test.readings[node.name])
            measured = Decimal(offer["value"])
            if abs(assumed - measured) > measured / 100:
                message = f"{test.run_title} assumes {node.label.lower()} {assumed}, but {offer['text']} was measured."
                yield {"code": "assumption_differs", "message": message}


def standing_runs(
    sources: Mapping[str, str], found: Sequence[Finding], *, feeding_only: bool = True
) -> dict[str, Finding]:
    """By the name of its result, each run that stands for the sample where another could have."""
    by_id = {finding.id: finding for finding in found}
    standing: dict[str, Finding] = {}
    for key, test_id in sources.items():
        finding = by_id.get(test_id)
        if finding is None or finding in standing.values() or (feeding_only and key not in _FEEDING):
            continue
        if (key in CURVE_PARTS or key in finding.method.gives[:1]) and rivals(found, finding):
            name = sample_outputs()[key].label if key in sample_outputs() else key.removesuffix("_points") + " curve"
            standing[name[0].lower() + name[1:]] = finding
    return standing


def _repeats(summary: Summary, found: Sequence[Finding]) -> Iterator[Json]:
    chosen_specimens = {
        finding.specimen for finding in found if finding.is_chosen and finding.method.gives[0] in PAIRED
    }
    for name, finding in standing_runs(summary["sources"], found).items():
        follows_a_choice = finding.method.gives[0] in PAIRED and finding.specimen in chosen_specimens
        others = rivals(found, finding)
        if finding.is_chosen or (follows_a_choice and all(other.specimen != finding.specimen for other in others)):
            continue
        message = (
            f"{len(others) + 1} tests give the {name}. Indices and classes use “{finding.title}”, "
            "unless an engineer chooses another."
        )
        yield {"code": "several_results", "message": message}


def date_warnings(test: TestRecord, sample: Sample) -> list[Json]:
    """A test in the field comes before anything reaches the laboratory, so only sampling bounds it."""
    bounds = [("taken", sample.sampled_on)]
    if not test.definition.in_field and not test.other_laboratory:
        bounds.append(("received", sample.received_on))
    for event, happened_on in bounds:
        if test.tested_on and happened_on and test.tested_on < happened_on:
            message = f"The test is dated {day(test.tested_on)}, before the sample was {event} on {day(happened_on)}."
            return [{"code": "early_date", "message": message}]
    return []


def _early_dates(sample: Sample, tests: Sequence[TestRecord]) -> Iterator[Json]:
    """Those that no worksheet warned of, since the sample's own dates have changed or the test had no sheet."""
    for test in tests:
        for warning in date_warnings(test, sample):
            if warning not in test.warnings:
                yield warning | {"message": f"{test.run_title}: {warning['message']}"}


def _uncorrected(tests: Sequence[TestRecord], references: oversize.References | None) -> Iterator[Json]:
    """For a test that was approved before the grading was known, and so has no warning of its own."""
    for test in tests:
        if test.status == Status.APPROVED and not any(one["code"] == oversize.CODE for one in test.warnings):
            for warning in oversize.warnings(test, test.readings, test.offers, tests, references):
                yield warning | {"message": f"{test.run_title}: {warning['message']}"}


def store_summary(sample: Sample, tests: Sequence[TestRecord], laboratory: Laboratory) -> None:
    if sample.is_cancelled:
        SampleSummary.objects.filter(sample=sample).delete()
        return
    data = summary_of(sample, tests, laboratory, ClassOverride.objects.filter(sample=sample))
    waiting = [test for test in tests if test.status == Status.SUBMITTED or test.review_flag]
    times = [test.submitted_at for test in waiting] or [test.approved_at for test in tests]
    test_doubts = sum(len(test.warnings) + bool(test.review_flag) for test in waiting or tests)
    field_verdict, is_open_failure = verdicts.field_state(sample, tests, laboratory)
    summary = SampleSummary(
        sample=sample,
        progress=_progress(tests),
        awaits_review=bool(waiting),
        waiting_since=min(filter(None, times), default=None),
        warning_count=len(data["checks"]) + test_doubts,
        is_provisional=any(test.results and test.status != Status.APPROVED for test in tests),
        has_imported=any(test.other_laboratory and not test.is_earlier_result for test in tests),
        symbol=data["classes"][class_system(sample.project.standard)]["symbol"] or "",
        data=data,
        field_verdict=field_verdict,
        is_open_failure=is_open_failure,
        **{column: data["results"].get(column) for column in SampleSummary.COLUMNS},
    )
    summary.save()


def _progress(tests: Sequence[TestRecord]) -> Progress:
    approved = [test for test in tests if test.status == Status.APPROVED]
    if any(test.stage == Stage.BENCH for test in tests):
        return Progress.TESTING
    if any(test.stage == Stage.REVIEW or test.review_flag for test in tests):
        return Progress.REVIEW
    if approved:
        return Progress.ISSUED if all(test.is_certified for test in approved) else Progress.APPROVED
    return Progress.IMPORTED if tests else Progress.REGISTERED


def refresh_progress(sample: Sample) -> None:
    """For a change of certification, which alters no result."""
    tests = list(sample.tests.current().only("sample", "status", "stage", "review_flag", "is_certified"))
    SampleSummary.objects.filter(sample=sample).update(progress=_progress(tests))
