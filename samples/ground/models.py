"""A borehole's record. It is one row with one version, as its depths are checked against one another."""

from dataclasses import replace

from django.db import models
from pydantic import TypeAdapter

from accounts.models import Record
from samples.models import Borehole, Scoped
from soilcalc.errors import Json
from soilcalc.ground.record import Ground

_GROUND = TypeAdapter(Ground)


def as_json(ground: Ground) -> Json:
    """Without what is blank."""
    return dict(_GROUND.dump_python(ground, mode="json", exclude_defaults=True))


class BoreholeRecord(Record):
    """It has its borehole's id, and its changes are in its borehole's history."""

    CLIENT_PATH = "borehole__project__client"

    borehole = models.OneToOneField(Borehole, models.PROTECT, related_name="record")
    data = models.JSONField(default=dict)  # a Ground
    received = models.JSONField(default=dict)  # a Ground: each part as a file last gave it
    ags_groups = models.JSONField(default=dict)  # its rows of an AGS file as they were sent, to be returned so

    objects = Scoped["BoreholeRecord"].as_manager()

    def __str__(self) -> str:
        return f"Record of {self.borehole}"

    @classmethod
    def of(cls, borehole: Borehole) -> "BoreholeRecord":
        """A borehole without one has an empty one, of version 0."""
        try:
            return borehole.record
        except cls.DoesNotExist:
            return cls(id=borehole.pk, borehole_id=borehole.pk, version=0)

    @property
    def ground(self) -> Ground:
        return _GROUND.validate_python(self.data)

    @property
    def received_ground(self) -> Ground:
        return _GROUND.validate_python(self.received)

    @property
    def is_empty(self) -> bool:
        return not self.data.keys() - {"supplied_by"}

    @property
    def is_amended(self) -> bool:
        """True where something that a file gave has since been changed here."""
        received, ground = replace(self.received_ground, supplied_by=""), self.ground
        return any(getattr(ground, part) != getattr(received, part) for part in as_json(received))
