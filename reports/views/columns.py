"""Which results a project's table shows. A user's choice lasts while they are signed in."""

from collections.abc import Iterable

from accounts.access import Request
from reports import every_result
from samples.models import Project
from soilcalc import listing
from soilcalc.curve import CURVE_OUTPUTS
from soilcalc.display import heading
from soilcalc.indices import INDEX_OUTPUTS
from soilcalc.registry import all_methods
from soilcalc.runs import CURVE_PARTS, PAIRED
from soilcalc.sample import SAMPLE_PHASE_OUTPUTS, sample_outputs
from tests_app.models import TestRecord

PARAMETERS = ("columns", "usual_columns")


def chosen(request: Request, project: Project) -> list[str] | None:
    """None for the usual ones."""
    name = f"columns of {project.pk}"
    if "usual_columns" in request.GET:
        request.session.pop(name, None)
    elif "columns" in request.GET:
        request.session[name] = [
            key for key in dict.fromkeys(request.GET.getlist("columns")) if key in sample_outputs()
        ]
    keys = request.session.get(name)
    return None if keys is None else [key for key in keys if key in sample_outputs()]


def head(project: Project, key: str) -> str:
    return project.unit_system.converter().head(listing.listed().get(key) or heading(sample_outputs()[key]))


def offered(project: Project, also: Iterable[str]) -> dict[str, list[tuple[str, str]]]:
    """By topic, all that the project's kinds of test can give, on whichever page their samples are."""
    keys = set(also)
    for key in TestRecord.objects.filter(sample__project=project).values_list("method", flat=True).distinct():
        method = all_methods()[key]
        keys |= set(method.gives)
        if set(method.gives) & set(CURVE_PARTS):
            keys |= {output.key for output in CURVE_OUTPUTS}
        if set(method.gives) & set(PAIRED):
            keys |= {output.key for output in INDEX_OUTPUTS}
        if "dry_density_g_cm3" in method.gives:
            keys |= {"water_content_pct", *(output.key for output in SAMPLE_PHASE_OUTPUTS)}
    return every_result.by_topic(project, keys)
