from tests_app.models.earthworks import Lot, Reference
from tests_app.models.equipment import Equipment
from tests_app.models.presets import SieveSet, Suite
from tests_app.models.record import Stage, Status, TestRecord
from tests_app.models.summary import ClassOverride, Progress, SampleSummary

__all__ = [
    "ClassOverride",
    "Equipment",
    "Lot",
    "Progress",
    "Reference",
    "SampleSummary",
    "SieveSet",
    "Stage",
    "Status",
    "Suite",
    "TestRecord",
]
