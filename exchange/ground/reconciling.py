"""What a file changes in a borehole's record.

The file is held against what the last file gave. What it changes is taken, and what it repeats does not undo
a correction that was made here.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from exchange.ags.writer import ascii_text
from samples.ground.services import new_faults
from samples.ground.tables import DETAILS, STRATA, TABLES, Table
from samples.models import Project
from soilcalc.ground import spt
from soilcalc.ground.record import Ground, PenetrationTest

_DRIVES = ("seating", "second", "third")
_Keyed = dict[tuple[Decimal | None, int], Any]


@dataclass
class Reconciled:
    ground: Ground
    received: Ground
    notes: list[str] = field(default_factory=list)  # each to follow the borehole's name
    added_to: set[str] = field(default_factory=set)  # the tables of which the file has only a part

    def put(self, part: str, value: Any, received: Any) -> None:
        self.ground = replace(self.ground, **{part: value})
        self.received = replace(self.received, **{part: received})


def reconcile(here: Ground, received: Ground, given: Ground, project: Project, *, is_whole: bool) -> Reconciled:
    """What is blank in `given` is not given. `is_whole`: its form, as AGS, usually holds all that there is."""
    outcome = Reconciled(here, received)
    for column in DETAILS:
        now, before, new = (getattr(ground, column.key) for ground in (here, received, given))
        if new == column.blank or column.key == "supplied_by":
            continue
        if new == before and not _is_same(now, new):
            outcome.notes.append(f"“{column.label}” was corrected here, and that was kept.")
        else:
            outcome.put(column.key, now if _is_same(now, new) else new, new)
    for key, table in TABLES.items():
        if getattr(given, key):
            _reconcile_table(outcome, table, table.in_order(getattr(given, key)), project, is_whole)
    return outcome


def _reconcile_table(outcome: Reconciled, table: Table, new: Sequence[Any], project: Project, is_whole: bool) -> None:
    key, what = table.key, table.title.lower()
    now = getattr(outcome.ground, key)
    before = getattr(outcome.received, key) if now else ()  # a table that was emptied is filled afresh
    if not is_whole:
        new = _filled_in(table, new, before)
    earlier = before or now
    is_part = 2 * len(_outside(table, earlier, new)) > len(earlier)
    if is_whole and table is not STRATA and len(earlier) == 1:
        is_part = False
    beyond = _outside(table, now, new) if is_part else []
    within = [row for row in now if row not in beyond]
    earlier_beyond = _outside(table, before, new) if is_part else []
    merged = _merged(table, within, [row for row in before if row not in earlier_beyond], new)

    def faults(rows: Sequence[Any]) -> list[Any]:
        grounds = [replace(Ground(), **{key: table.in_order(some)}) for some in ([*beyond, *rows], now, new)]  # type: ignore[arg-type]
        return new_faults(grounds[0], project, *grounds[1:])

    if faults(merged):
        merged = list(new)
        outcome.notes.append(f"Corrections made here to its {what} do not fit the file's, which replaced them.")
    elif before and not _are_same(table, merged, new):
        outcome.notes.append(f"Corrections made here to its {what} were kept, where the file has nothing new.")
    if lost := _keyed(table, within).keys() - _keyed(table, merged).keys():
        depths = ", ".join(table.columns[0].write(depth_m) or "no depth" for depth_m, _ in sorted(lost, key=str))
        outcome.notes.append(f"Its {what} at {depths} m are not in the file, and were removed.")
    if beyond:
        outcome.added_to.add(key)
        outcome.notes.append(f"The file has only some depths of its {what}, so the others were kept.")
    outcome.put(key, table.in_order([*beyond, *merged]), table.in_order([*earlier_beyond, *new]))


def _filled_in(table: Table, new: Sequence[Any], before: Sequence[Any]) -> list[Any]:
    """A sheet that lacks a column takes nothing away."""
    earlier = _keyed(table, before)
    columns = [column for column in table.columns if column.kind not in ("drive", "count")]
    rows = []
    for key, row in _keyed(table, new).items():
        blank = [column.key for column in columns if key in earlier and getattr(row, column.key) == column.blank]
        rows.append(replace(row, **{name: getattr(earlier[key], name) for name in blank}))
    return rows


def _outside(table: Table, rows: Sequence[Any], new: Sequence[Any]) -> list[Any]:
    """Those beyond the depths that the new rows cover."""
    if table is STRATA:
        top_m, base_m = new[0].top_m, max(row.base_m for row in new)
        tops = {row.top_m for row in new}
        return [row for row in rows if row.top_m not in tops and (row.base_m <= top_m or row.top_m >= base_m)]
    top_m, base_m = table.depth_of(new[0]) or 0, table.depth_of(new[-1]) or 0
    return [row for row in rows if not top_m <= (table.depth_of(row) or 0) <= base_m]


def _keyed(table: Table, rows: Sequence[Any]) -> _Keyed:
    seen: Counter[Decimal | None] = Counter()
    keyed = {}
    for row in table.in_order(rows):
        seen[table.depth_of(row)] += 1
        keyed[table.depth_of(row), seen[table.depth_of(row)]] = row
    return keyed


def _merged(table: Table, now: Sequence[Any], before: Sequence[Any], new: Sequence[Any]) -> list[Any]:
    ours, earlier, theirs = (_keyed(table, rows) for rows in (now, before, new))
    merged = []
    for key, row in theirs.items():
        if key in ours:
            merged.append(_merged_row(table, ours[key], earlier.get(key), row))
        elif row != earlier.get(key):  # else it was removed here
            merged.append(row)
    if earlier:
        merged += [row for key, row in ours.items() if key not in theirs and key not in earlier]  # added here
    return merged


def _merged_row(table: Table, now: Any, before: Any, new: Any) -> Any:
    """Cell by cell; but a test's blows and its N go together."""
    kept = {}
    for column in table.columns:
        value = getattr(new, column.key)
        repeated = getattr(before, column.key) if before else column.blank
        if column.kind not in ("drive", "count") and (value == repeated or _is_same(getattr(now, column.key), value)):
            kept[column.key] = getattr(now, column.key)
    if isinstance(new, PenetrationTest) and (_same_blows(now, new) or (before and _same_blows(before, new))):
        kept |= {key: getattr(now, key) for key in (*_DRIVES, "stated_n")}
    return replace(new, **kept)


def _same_blows(one: PenetrationTest, other: PenetrationTest) -> bool:
    def told(test: PenetrationTest) -> list[object]:
        return [*(getattr(test, key) for key in _DRIVES), spt.count_of(test), spt.disagreement(test)]

    return told(one) == told(other)


def _is_same(here: object, given: object) -> bool:
    """An AGS export has turned its text into ASCII."""
    return here == given or (isinstance(here, str) and ascii_text(here).strip() == given)


def _are_same(table: Table, merged: Sequence[Any], new: Sequence[Any]) -> bool:
    keys = [column.key for column in table.columns if column.key != "stated_n"]
    pairs = zip(table.in_order(merged), new, strict=False)
    same_cells = all(_is_same(getattr(one, key), getattr(other, key)) for one, other in pairs for key in keys)
    return len(merged) == len(new) and same_cells
