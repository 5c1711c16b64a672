"""Taking the borehole records of an AGS file into a project."""

from collections import defaultdict
from dataclasses import replace

from django.core.exceptions import ValidationError

from exchange.ags import places
from exchange.ags.dictionary import headings_of
from exchange.ags.places import Sent
from exchange.ags.reader import Group, Row
from exchange.ags.register import Register
from exchange.ags.writer import ascii_text
from exchange.ground.ags_reading import ABBR, GROUPS, Reading, depth_m, text_of
from exchange.ground.reconciling import reconcile
from exchange.ground.storing import store
from exchange.report import Intake
from samples.ground.models import BoreholeRecord
from samples.ground.services import locked_record
from samples.ground.tables import MOST_TEXT, TABLES
from samples.models import Borehole
from soilcalc.errors import Json
from soilcalc.ground.record import Ground

_OF_LOCA = ("LOCA_TYPE", "LOCA_FDEP", "LOCA_STAR", "LOCA_ENDD", "LOCA_REM", "LOCA_SUPP")
_DEPTHS = {
    "strata": {"GEOL": "GEOL_TOP", "DETL": "DETL_TOP"},
    "penetration_tests": {"ISPT": "ISPT_TOP"},
    "water_strikes": {"WSTG": "WSTG_DPTH", "WSTD": "WSTG_DPTH"},
}
_NOBODY = ("undefined", "not named", "unknown", "n/a", "-", "")


def take_in(groups: dict[str, Group], register: Register, intake: Intake) -> None:
    lines: dict[int, int] = {}  # by the id of a row as it is kept
    by_borehole: dict[Borehole, Json] = defaultdict(dict)
    for name in ("LOCA", *GROUPS):
        group = groups.get(name, Group(name))
        for row in group.rows:
            if borehole := _borehole(name, row, register, intake):
                sent = _kept(name, group, row)
                if any(len(row[heading]) > MOST_TEXT for heading in sent):
                    note = f"A text of {name} was cut to {MOST_TEXT:,} characters."
                    intake.report.leave_out("the end of a long text", note, row.line)
                lines[id(sent)] = row.line
                rows = by_borehole[borehole].setdefault(name, [])
                is_under_its_own_name = name == "LOCA" and row["LOCA_ID"] == borehole.name
                if sent not in rows:
                    rows.insert(0 if is_under_its_own_name else len(rows), sent)
    meanings = _meanings(groups)
    for borehole, own in by_borehole.items():
        intake.pace.rest()
        own["LOCA"] = own.get("LOCA", [])[:1]
        _give_rises_their_strikes(own)
        own[ABBR] = _meanings_used(own, meanings)
        try:
            _take_one(borehole, own, groups, lines, intake)
        except ValidationError as refusal:
            message = f"The record of {borehole} was left out. {' '.join(refusal.messages)}"
            intake.report.leave_out(f"the record of {borehole}", message)


def _borehole(name: str, row: Row, register: Register, intake: Intake) -> Borehole | None:
    if found := register.boreholes.existing(row["LOCA_ID"], exact=True):
        return found
    if name == "LOCA":
        return None  # it has been refused already
    try:
        borehole = register.boreholes.existing(row["LOCA_ID"]) or register.borehole_named(row)
    except ValidationError:
        intake.report.leave_out(f"rows of {name}", f"A row of {name} names no borehole, and was left out.", row.line)
        return None
    intake.report.note(f"{name} speaks of {borehole}, which no LOCA row names in just that way.", row.line)
    return borehole


def _kept(name: str, group: Group, row: Row) -> Sent:
    sent = places.as_sent(group, row)
    if name == "LOCA":
        return {heading: sent[heading] for heading in _OF_LOCA if heading in sent}
    return {heading: one for heading, one in sent.items() if heading.startswith(name) or heading in headings_of(name)}


def _give_rises_their_strikes(own: Json) -> None:
    """AGS wants each WSTD row to have a parent with the very same key."""
    for rise in own.get("WSTD", ()):
        strikes = own.setdefault("WSTG", [])
        parent = next((row for row in strikes if depth_m(row, "WSTG_DPTH") == depth_m(rise, "WSTG_DPTH")), None)
        if parent is None:
            parent = {"WSTG_DPTH": rise["WSTG_DPTH"]} if "WSTG_DPTH" in rise else {}
            strikes.append(parent)
        rise.pop("WSTG_DPTH", None)
        if "WSTG_DPTH" in parent:
            rise["WSTG_DPTH"] = parent["WSTG_DPTH"]


def _meanings(groups: dict[str, Group]) -> dict[str, str]:
    rows = groups.get(ABBR, Group(ABBR)).rows
    return {
        f"{row['ABBR_HDNG'].lstrip('?').replace('HOLE_', 'LOCA_')} {row['ABBR_CODE']}": row["ABBR_DESC"] for row in rows
    }


def _meanings_used(own: Json, meanings: dict[str, str]) -> dict[str, str]:
    cells = {(heading, text) for rows in own.values() for row in rows for heading, (text, _) in row.items()}
    codes = {f"{heading} {code.strip()}" for heading, text in cells for code in (text, *text.split("+"))}
    return {code: " ".join(meanings[code].split())[:200] for code in sorted(codes & meanings.keys())}


def _first(groups: dict[str, Group], heading: str) -> str:
    rows = groups.get(heading[:4], Group("")).rows
    text = " ".join(rows[0][heading].split()) if rows else ""
    return "" if text.lower() in _NOBODY else text


def _supplier(groups: dict[str, Group]) -> str:
    """The contractor, and whoever made the file if that is someone else."""
    contractor, producer = _first(groups, "PROJ_CONT"), _first(groups, "TRAN_PROD")
    if contractor and producer and contractor.split()[0].casefold() != producer.split()[0].casefold():
        return f"{contractor} (file by {producer})"
    return contractor or producer


def _take_one(borehole: Borehole, own: Json, groups: dict[str, Group], lines: dict[int, int], intake: Intake) -> None:
    report = intake.report

    def tell(row: Sent, message: str, is_left_out: bool) -> None:
        if is_left_out:
            report.leave_out("rows in error", f"Error: {message} The row is not on the log.", lines.get(id(row)))
        else:
            report.note(message, lines.get(id(row)))

    record = BoreholeRecord.of(borehole)
    is_ours = _first(groups, "TRAN_PROD") == ascii_text(intake.laboratory.name)
    is_our_own_copy = is_ours and bool(record.version)
    if is_our_own_copy:
        own[ABBR] |= record.ags_groups.get(ABBR, {})  # our export gave standard codes the standard's words
    reading = Reading(own, tell)
    given = reading.ground()
    if replace(given, method="", remarks="") == Ground() and not own.keys() & set(GROUPS):
        return  # a bare location
    record = locked_record(borehole)
    supplier = text_of(reading.location, "LOCA_SUPP") or ("" if is_ours else _supplier(groups))
    given = replace(given, supplied_by=(supplier or intake.options.tested_by)[:200])
    received = Ground() if is_our_own_copy else record.received_ground
    outcome = reconcile(record.ground, received, given, intake.project, is_whole=True)
    kept = _with_earlier(own, record.ags_groups, outcome.added_to)
    if is_our_own_copy:
        outcome.received, kept = record.received_ground, record.ags_groups
    for key, table in TABLES.items():
        if getattr(record.received_ground, key) and given.strata and not getattr(given, key):
            outcome.notes.append(f"The file has none of its {table.title.lower()}, which were kept.")
    store(borehole, outcome, given, intake, keeps_faults=True, ags_groups=kept)


def _with_earlier(own: Json, earlier: Json, added_to: set[str]) -> Json:
    """The file's groups in place of the earlier ones; beside them, where it has only some depths."""
    kept = earlier | own
    kept["LOCA"] = [next(iter(earlier.get("LOCA", ())), {}) | next(iter(own["LOCA"]), {})]
    kept[ABBR] = earlier.get(ABBR, {}) | own[ABBR]
    if "WSTG" in own:
        kept["WSTD"] = own.get("WSTD", [])
    for table in added_to & _DEPTHS.keys():
        for name, heading in _DEPTHS[table].items():
            depths = {depth_m(row, heading) for row in own.get(name, ())}
            others = [row for row in earlier.get(name, ()) if depth_m(row, heading) not in depths]
            kept[name] = [*others, *own.get(name, ())]
    return {name: rows for name, rows in kept.items() if rows}
