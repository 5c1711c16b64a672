import csv
import io

from exchange.importing import import_file
from exchange.report import Options
from harness import ROOT
from samples.models import Sample

EXAMPLES = ROOT / "examples"


def rows_of(name):
    return list(csv.reader((EXAMPLES / name).read_text(encoding="utf-8").splitlines()))


def as_csv(rows, separator=",", encoding="utf-8"):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue().encode(encoding)


def take(content, name="file.csv", code="P1", by=None, dry_run=False, **options):
    return import_file(content, name, code, by=by, options=Options(**options), dry_run=dry_run)


def take_example(name, code="P1", **options):
    return take((EXAMPLES / name).read_bytes(), name, code, **options)


def causes(report):
    return [(problem["row"], problem["column"], problem["message"]) for problem in report["problems"]]


def stored(code):
    """What a project holds, apart from the numbers that this installation gave it."""
    return [
        (
            *(sample.borehole.name, sample.borehole.ground_level_m, sample.client_reference, sample.depth_top_m),
            *(sample.depth_base_m, sample.sample_type, sample.sampled_on, sample.received_on, sample.description),
            sorted((test.method, test.tested_on, str(sorted(test.results.items()))) for test in sample.tests.current()),
        )
        for sample in Sample.objects.filter(project__code=code).order_by("number")
    ]


def reported(sample, *keys):
    return [sample.summary.data["reported"].get(key) for key in keys]


def passing(sample):
    return {point["size_mm"]: round(point["passing_pct"], 6) for point in sample.summary.data["points"]}
