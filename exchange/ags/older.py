"""Strength, consolidation and chemical rows of AGS 3, and some laboratories' own headings, put as AGS 4 has them."""

from exchange.ags.reader import Group, Row
from exchange.report import Report
from soilcalc.numbers import same_unit

_RENAMED = {
    "CONG": {"CONG_DIA": "CONG_SDIA"},
    "SHBT": {"SHBT_MC": "SHBT_MCI"},
    "TRIX": {"TRIX_MC": "TRIX_IMC"},
    "CNMT": {"CNMT_TYPE": "CNMT_CODE", "CNMT_LIM": "CNMT_DLM"},
}
# Results that AGS 4 has no heading for, and that are kept in the remarks: each one's name and unit.
_REMARKED = {
    "TRIG": {"TRIG_CU": ("cu", "kPa"), "TRIG_COH": ("c", "kPa"), "TRIG_PHI": ("phi", "deg")},
    "TREG": {"TREG_CU": ("cu", "kPa")},
    "CONS": {"CONS_INCV": ("cv", "m2/yr")},
    "CONG": {"CONG_INCM": ("mv over the stated range", "m2/MN"), "CONG_INCD": ("Stated range", "")},
}
# AGS 3 has all chemistry in one group. These are the geotechnical tests; in it, AS is arsenic.
_CHEMICAL_CODES = {"PHS": "PH", "ORGM": "OGM", "LOI": "LOI", "CACO3": "CACO3", "SULTS": "SULTS", "SULWS": "SULWS"}
_NAMES = {"SULTS": "Total sulphate", "SULWS": "Water-soluble sulphate"}
_EFFECTIVE_HEADINGS = {"TRIT_SLEN": "TRET_LEN", "TRIG_COH": "TREG_COH", "TRIG_PHI": "TREG_PHI"}


def _rename(group: Group, names: dict[str, str], old: str = "", new: str = "") -> None:
    """By `names`, and then by the prefix."""

    def renamed(fields: dict[str, str]) -> dict[str, str]:
        moved = {names.get(heading, heading): text for heading, text in fields.items()}
        return {new + heading[4:] if old and heading[:4] == old else heading: text for heading, text in moved.items()}

    group.units = renamed(group.units)
    for row in group.rows:
        row.fields = renamed(row.fields)


def _move(groups: dict[str, Group], moved: Group, old: str, new: str) -> None:
    if moved.rows:
        _rename(moved, _EFFECTIVE_HEADINGS if new[:3] == "TRE" else {}, old, new)
        group = groups.setdefault(new, Group(new))
        group.rows += moved.rows
        group.units |= moved.units


def _move_effective_tests(groups: dict[str, Group]) -> None:
    """AGS 3 has one pair of groups for every triaxial test, and c and φ of a consolidated one are effective."""
    if "TRIG" not in groups or "TRIT" not in groups:
        return
    keys = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SPEC_REF", "SPEC_DPTH")
    tests = [row for row in groups["TRIG"].rows if row["TRIG_TYPE"].upper().startswith(("CU", "CD"))]
    specimens = {tuple(map(row.__getitem__, keys)) for row in tests}
    for old, new in (("TRIG", "TREG"), ("TRIT", "TRET")):
        group = groups[old]
        moved = Group(new, units=dict(group.units))
        kept: list[Row] = []
        for row in group.rows:
            (moved.rows if tuple(map(row.__getitem__, keys)) in specimens else kept).append(row)
        group.rows = kept
        _move(groups, moved, old, new)


def _keep_geotechnical(chemistry: Group, report: Report) -> None:
    kept = [
        row
        for row in chemistry.rows
        if row["CNMT_CODE"].upper() in _CHEMICAL_CODES and not row["CNMT_TTYP"].upper().startswith("LEACH")
    ]
    if len(kept) < len(chemistry.rows):
        report.left_out["CNMT"] = len(chemistry.rows) - len(kept)
    for row in kept:
        row.fields["CNMT_CODE"] = code = _CHEMICAL_CODES[row["CNMT_CODE"].upper()]
        if code in _NAMES:
            row.fields.setdefault("CNMT_NAME", _NAMES[code])
    chemistry.rows = kept


def bring_up_to_date(groups: dict[str, Group], report: Report) -> list[str]:
    """Gives the groups that gained rows, whose units are still as they were sent."""
    for name in _RENAMED.keys() & groups.keys():
        _rename(groups[name], _RENAMED[name])
    gained = []
    if "TRIX" in groups:
        _move(groups, groups.pop("TRIX"), "TRIX", "TRIT")
        _move_effective_tests(groups)
        gained += ["TRIT", "TRET", "TREG"]
    if "CNMT" in groups:
        _keep_geotechnical(groups["CNMT"], report)
        _move(groups, groups.pop("CNMT"), "CNMT", "GCHM")
        gained.append("GCHM")
    for name in _REMARKED.keys() & groups.keys():
        for row in groups[name].rows:
            parts = [
                f"{symbol} = {row[heading]} {_unit(groups[name], heading, unit)}".strip()
                for heading, (symbol, unit) in _REMARKED[name].items()
                if row[heading]
            ]
            if parts:
                row.fields[f"{name}_REM"] = "; ".join(filter(None, [*parts, row[f"{name}_REM"]]))
    return [name for name in gained if name in groups]


def _unit(group: Group, heading: str, usual: str) -> str:
    """Our spelling of the usual one. A value in any other keeps that, and stays a remark."""
    sent = group.units.get(heading, "")
    return usual if not sent or not usual or same_unit(sent, usual) else sent
