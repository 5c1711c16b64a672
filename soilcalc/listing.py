"""The results that a project's tables list, and that a certificate's public page leads with."""

from soilcalc.curve import CURVE_OUTPUTS
from soilcalc.indices import INDEX_OUTPUTS
from soilcalc.method import Output
from soilcalc.registry import all_methods

INDEX_TABLE, OTHER_TABLE = "Grading and limits", "Density, strength and earthworks"
_INDEX_GROUPS = ("Water content", "Particle size", "Limits")
_GROUPS_WITH_A_TABLE = ("Shear strength", "Consolidation and permeability", "Chemical tests")


def _table_of(group: str) -> str:
    if group in _GROUPS_WITH_A_TABLE:
        return group
    return INDEX_TABLE if group in _INDEX_GROUPS else OTHER_TABLE


def _by_table() -> dict[str, list[Output]]:
    """Every result that stands for a sample, in the order of a report."""
    tables: dict[str, dict[str, Output]] = {
        INDEX_TABLE: {output.key: output for output in CURVE_OUTPUTS},
        OTHER_TABLE: {},
    }
    for method in all_methods().values():
        table = tables.setdefault(_table_of(method.group), {})
        for output in method.listed_outputs:
            if not any(output.key in outputs for outputs in tables.values()):
                table[output.key] = output
    tables[INDEX_TABLE] |= {output.key: output for output in INDEX_OUTPUTS}
    return {title: list(outputs.values()) for title, outputs in tables.items()}


def tables() -> dict[str, dict[str, str]]:
    """By title, each table's results with their column heads."""
    return {
        title: {output.key: output.column_head for output in outputs if output.listed_as}
        for title, outputs in _by_table().items()
    }


def listed() -> dict[str, str]:
    return {key: head for columns in tables().values() for key, head in columns.items()}


def headline_outputs() -> list[Output]:
    return [output for outputs in _by_table().values() for output in outputs if output.headline]
