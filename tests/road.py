"""A road in the first company's project: a subgrade held to 97 % of a maximum of 2.00 g/cm³, at 10 % of water."""

from decimal import Decimal
from uuid import uuid4

from accounts.models import Laboratory
from samples import services as samples
from tests.cast import core, peak_at
from tests_app.services import failures, lots, materials, roadside


class Road:
    def __init__(self, lab):
        self.lab = lab
        self.compaction = lab.approved("compaction", peak_at(2.0))
        self.subgrade = self.material("Subgrade", 97, self.compaction)

    def material(self, name, least_pct, reference=None, **values):
        lab = self.lab
        material = materials.save_with_reference(
            None, by=lab.engineer, project=lab.project, name=name, reference=reference, **values
        )
        samples.set_limit(lab.project, by=lab.engineer, material=material, quantity="compaction_pct", least=least_pct)
        return material

    def submitted(self, chainage_m, compaction_pct, failed=None, readings=None, **place):
        made = roadside.FieldTest(
            id=uuid4(),
            method="core_cutter",
            readings=readings or core(2 * compaction_pct / 100),
            tested_on=Laboratory.current().today(),
            chainage_m=Decimal(chainage_m),
            place={"material": self.subgrade, "layer": 1} | place,
            failed=failed,
        )
        return roadside.record(self.lab.project, made, by=self.lab.technician)

    def approved(self, *arguments, **details):
        return self.lab.approve(self.submitted(*arguments, **details))

    def lot(self, from_m=0, to_m=500, rule="mean", **values):
        values = {"name": "A", "material": self.subgrade, "layer": 1, "rule": rule} | values
        return lots.save_lot(None, by=self.lab.engineer, from_chainage_m=from_m, to_chainage_m=to_m, **values)

    def open_failures(self):
        return [failure.test for failure in failures.open_failures(Laboratory.current())]
