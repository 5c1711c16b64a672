"""Lots: which places lie in one, and what their tests say together."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, QuerySet

from accounts import records
from accounts.audit import audited
from accounts.models import Laboratory, Role, User
from samples.models import Sample
from soilcalc.conformity import COMPACTION, Judgement, Line, Requirement, Verdict, overall
from soilcalc.lots import Spread, spread_of
from soilcalc.registry import all_methods
from soilcalc.standards import Standard
from tests_app.models import Lot, Stage, TestRecord
from tests_app.services import verdicts

_Layers = dict[tuple[UUID, int | None], list[Lot]]  # by material and layer


@audited()
def save_lot(lot: Lot | None, *, by: User, seen_version: int | None = None, **values: Any) -> Lot:
    records.require_role(by, Role.ENGINEER, Role.MANAGER)
    material = values.get("material", lot.material if lot else None)
    if material is None or (lot and material.project_id != lot.material.project_id):
        raise ValidationError({"material": "Choose one of this project's materials."})
    records.lock(material.project)
    return records.create_or_change(Lot, lot, values, by=by, seen_version=seen_version)


def field_tests() -> QuerySet[TestRecord]:
    methods = [key for key, method in all_methods().items() if method.is_field_density]
    return TestRecord.objects.filter(method__in=methods).exclude(stage=Stage.GONE)


def _holding(lots: Iterable[Lot], chainage_m: Decimal | None) -> Lot | None:
    """A place where two lots meet belongs to the one that starts there."""
    if chainage_m is None:
        return None
    around = [lot for lot in lots if lot.from_chainage_m <= chainage_m <= lot.to_chainage_m]
    return max(around, key=lambda lot: lot.from_chainage_m, default=None)


def _by_layer(materials: Iterable[UUID]) -> _Layers:
    layers: _Layers = defaultdict(list)
    for lot in Lot.objects.filter(is_active=True, material__in=set(materials)).select_related("material__project"):
        layers[lot.material_id, lot.layer].append(lot)
    return layers


def holding(sample_ids: Iterable[UUID]) -> list[Lot]:
    """The lots that these samples lie in."""
    in_layers = Sample.with_cancelled.filter(pk__in=list(sample_ids)).exclude(material=None).exclude(layer=None)
    places = list(in_layers.values_list("material", "layer", "borehole__chainage_m"))
    if not places:
        return []
    layers = _by_layer(material for material, _, _ in places)
    found = {_holding(layers.get((material, layer), ()), chainage_m) for material, layer, chainage_m in places}
    return sorted(filter(None, found), key=lambda lot: (lot.material.created_at, lot.layer, lot.from_chainage_m))


def members(lots: Sequence[Lot]) -> dict[Lot, list[UUID]]:
    """The samples in each that have a field test, finished or not."""
    found: dict[Lot, list[UUID]] = {lot: [] for lot in lots}
    if not lots:
        return found
    materials = {lot.material_id for lot in lots}
    layers = _by_layer(materials)
    tested = Sample.objects.filter(
        Exists(field_tests().filter(sample=OuterRef("pk"))),
        material__in=materials,
        layer__in={lot.layer for lot in lots},
        borehole__chainage_m__gte=min(lot.from_chainage_m for lot in lots),
        borehole__chainage_m__lte=max(lot.to_chainage_m for lot in lots),
    )
    for pk, material, layer, chainage_m in tested.values_list("pk", "material", "layer", "borehole__chainage_m"):
        lot = _holding(layers.get((material, layer), ()), chainage_m)
        if lot in found:
            found[lot].append(pk)
    return found


def companions(sample_ids: Iterable[UUID]) -> set[UUID]:
    """The samples that share a lot with any of these."""
    return {pk for ids in members(holding(sample_ids)).values() for pk in ids}


@dataclass(frozen=True)
class JudgedLot:
    lot: Lot
    spread: Spread | None
    mean_needed: Decimal | None  # where it is judged by its mean
    places: dict[UUID, Judgement]  # each as a part of the lot
    waiting_count: int = 0  # its places that have no result yet

    @property
    def count(self) -> int:
        return self.spread.count if self.spread else 0

    @property
    def verdict(self) -> Verdict | None:
        verdict = overall(judgement.verdict for judgement in self.places.values())
        if verdict is Verdict.PASS and (self.count < self.lot.least_count or self.waiting_count):
            return Verdict.INCOMPLETE
        return verdict


def judge(lot: Lot, singly: Mapping[UUID, Judgement], values: Sequence[Decimal], waiting_count: int = 0) -> JudgedLot:
    """From each place's own judgement, and the degrees of compaction that decide them."""
    standard = Standard(lot.material.project.standard)
    spread = spread_of(values, standard)
    limits = [one for judgement in singly.values() for one in judgement.applying if one.quantity == COMPACTION]
    limit = next((one for one in limits if one.least is not None), None)
    if lot.rule != Lot.Rule.MEAN or spread is None or limit is None or limit.least is None:
        return JudgedLot(lot, spread, None, dict(singly), waiting_count)
    needed = spread.mean_needed(limit.least, standard)
    is_whole = spread.count >= lot.least_count and not waiting_count
    passes = spread.mean >= needed if is_whole else None
    places = {}
    for pk, judgement in singly.items():
        lines = [_by_the_mean(line, limit, lot, spread, needed, passes) for line in judgement.lines]
        places[pk] = replace(judgement, lines=lines)
    return JudgedLot(lot, spread, needed, places, waiting_count)


def _by_the_mean(
    line: Line, limit: Requirement, lot: Lot, spread: Spread, needed: Decimal, passes: bool | None
) -> Line:
    """The mean stands for the lower limit alone: every other is still each test's own."""
    if line["quantity"] != COMPACTION or line["passes"] is None or line.get("is_superseded"):
        return line
    if limit.most is not None and Decimal(line["result"] or 0) > limit.most:
        return line
    changed = line.copy()
    changed["label"] = f"Mean degree of compaction of lot {lot.name}"
    changed["result"] = f"{spread.mean:f}"
    changed["limit"] = f"at least {needed:f} %" + (f", from {lot.least_count} tests" if passes is None else "")
    changed["passes"] = passes
    changed["decision"] = {True: "Pass", False: "Fail", None: "Not judged"}[passes]
    return changed


def deciding_values(tests: Sequence[TestRecord]) -> list[Decimal]:
    """One place's degrees of compaction since it was last rolled."""
    worked = [test for test in tests if test.results and test.definition.is_field_density]
    last_rolling = max((test.rerollings for test in worked), default=0)
    texts = (test.reported.get(COMPACTION) for test in worked if test.rerollings == last_rolling)
    return [Decimal(text) for text in texts if text]


def as_they_stand(lots: Sequence[Lot], laboratory: Laboratory) -> list[JudgedLot]:
    """From the tests that have been submitted, approved or not."""
    by_lot = members(lots)
    ids = [pk for found in by_lot.values() for pk in found]
    tests = defaultdict(list)
    for test in field_tests().filter(sample__in=ids).select_related("sample__project").defer("readings", "offers"):
        tests[test.sample_id].append(test)
    requirements = {project: project.all_requirements() for project in {lot.material.project for lot in lots}}
    judged = []
    for lot, found in by_lot.items():
        singly = {}
        values: list[Decimal] = []
        for pk in found:
            if made := verdicts.at_the_roadside(tests[pk]):
                sample = made[0].sample
                singly[pk] = verdicts.in_place(
                    sample, made, sample.requirements(requirements[sample.project]), laboratory
                )
                values += deciding_values(made)
        judged.append(judge(lot, singly, values, len(found) - len(singly)))
    return judged
