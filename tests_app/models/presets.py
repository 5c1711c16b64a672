"""The laboratory's own suites of tests and sets of sieves."""

import re

from django.core.exceptions import ValidationError
from django.db import models

from accounts.models import Record
from soilcalc.numbers import plain
from soilcalc.sieves import SIEVE_SETS, parse_size_mm

_LIMITS = ["sieve", "casagrande", "plastic_limit"]
READY_SUITES = {
    "Classification": ["water_content", *_LIMITS],
    "Full index": ["water_content", "specific_gravity", *_LIMITS, "hydrometer", "shrinkage_limit"],
    "Subgrade": [*_LIMITS, "free_swell", "compaction", "cbr"],
}


class Preset(Record):
    name = models.CharField(max_length=60, unique=True)
    is_active = models.BooleanField("in use", default=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class Suite(Preset):
    methods = models.JSONField("tests", default=list)

    @classmethod
    def offered(cls) -> dict[str, list[str]]:
        return READY_SUITES | {
            suite.name: suite.methods for suite in cls.objects.filter(is_active=True).order_by("name")
        }


class SieveSet(Preset):
    sizes_mm = models.CharField("sieves (mm)", max_length=400, help_text="With spaces between them: 20 10 4.75 2 0.425")

    def clean(self) -> None:
        try:
            sizes = {parse_size_mm(size.strip(",")) for size in re.split(r"[\s;]+", self.sizes_mm.strip()) if size}
        except ValueError as error:
            raise ValidationError({"sizes_mm": str(error)}) from None
        if sizes and min(sizes) <= 0:
            raise ValidationError({"sizes_mm": "A sieve's size must be more than 0."})
        self.sizes_mm = " ".join(map(plain, sorted(sizes, reverse=True)))

    @classmethod
    def offered(cls) -> dict[str, str]:
        return SIEVE_SETS | {own.name: own.sizes_mm for own in cls.objects.filter(is_active=True).order_by("name")}
