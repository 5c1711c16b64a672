"""A material's compaction test, and the field tests that follow it."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from accounts import records
from accounts.audit import audited
from accounts.models import Role, User
from samples.models import Material, Project, Sample
from samples.services import save_material
from soilcalc.registry import all_methods
from tests_app.models import Reference, Stage, TestRecord
from tests_app.models.record import REFERENCE_DENSITY
from tests_app.services import derive, worksheets
from tests_app.services.orders import reference_of


def compaction_tests(project: Project) -> QuerySet[TestRecord]:
    methods = [key for key, method in all_methods().items() if REFERENCE_DENSITY in method.gives]
    tests = TestRecord.objects.filter(sample__project=project, method__in=methods)
    return tests.current().select_related("sample__borehole", "sample__project")


@audited()
def save_with_reference(
    material: Material | None, *, by: User, also_earlier: bool = False, reason: str = "", **values: Any
) -> Material:
    """The material's own values and, where it is among them, its `reference`."""
    has_reference = "reference" in values
    test = values.pop("reference", None)
    material = save_material(material, by=by, **values)
    if has_reference:
        set_reference(material, test, by=by, also_earlier=also_earlier, reason=reason)
    return material


@audited()
def set_reference(
    material: Material, test: TestRecord | None, *, by: User, also_earlier: bool = False, reason: str = ""
) -> None:
    """For the field tests to come. With `also_earlier` it is a correction: those made against the old one follow."""
    records.require_role(by, Role.ENGINEER, Role.MANAGER)
    records.lock(material.project)
    if test and not compaction_tests(material.project).filter(pk=test.pk).exists():
        raise ValidationError({"reference": "Choose a current compaction test of this project."})
    reference = Reference.objects.filter(material=material).first()
    old = reference.test if reference else None
    if test == old:
        return
    if also_earlier:
        reason = records.require_reason(reason)
    if reference is None:
        records.create(Reference, {"material": material, "test": test}, by=by)
    else:
        records.change(reference, {"test": test}, by=by, seen_version=None, reason=reason)
    if not also_earlier:
        return
    for sample in material.samples.select_for_update(no_key=True, of=["self"]).order_by("number"):
        if _follow(sample, old, test, by, reason):
            derive.refresh_sample(sample, by=by)


def on_material_changed(
    *, sample: Sample, was: Material | None, by: User | None, reason: str, **signal: object
) -> None:
    """A field test that kept to its material's compaction test takes the new material's."""
    new = reference_of(sample.material_id) if sample.material_id else None
    if new is None:
        return
    for test in _follow(sample, reference_of(was.pk) if was else None, new, by, reason):
        if test.readings and test.stage != Stage.DONE:  # the choice bears on the result as much as a mass does
            worksheets.note_tester(test, by)
            test.save(update_fields=["entered_by"])


def _follow(
    sample: Sample, old: TestRecord | None, new: TestRecord | None, by: User | None, reason: str
) -> list[TestRecord]:
    followed = []
    for test in sample.tests.current().filter(other_laboratory=""):
        has_its_own = REFERENCE_DENSITY in test.readings or (test.reference_density and not test.compaction_test_id)
        kept_to_old = test.compaction_test_id is None or test.compaction_test == old
        if test.definition.is_field_density and kept_to_old and not has_its_own and test.compaction_test != new:
            derive.relink(test, new, by=by, was=test.compaction_test, reason=reason)
            followed.append(test)
    return followed
