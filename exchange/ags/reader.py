"""Reading AGS 3 and 4 as they are really written. python-ags4 reads no AGS 3, and stops at a damaged row."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from exchange.ags import mappings
from exchange.report import Report

_ABOUT_THE_JOB = {"PROJ", "TRAN", "LOCA", "SAMP", "LBST", "HOLE", "CLSS", "GRAD"}
# Damage in these costs only its row, so that it never keeps a file's results out.
_OF_THE_GROUND = {"HDPH", "HDIA", "CDIA", "GEOL", "DETL", "ISPT", "WSTG", "WSTD", "WSTK"}
ABOUT_THE_FILE = {"ABBR", "DICT", "UNIT", "TYPE", "CODE"}
_GROUP = re.compile(r'^[ \t]*(?:"?GROUP"?\s*,\s*"?(\w+)|"?\*\*\??(\w+))', re.MULTILINE | re.IGNORECASE)
_DESCRIPTOR = re.compile(r'\s*"?(HEADING|UNIT|TYPE|DATA)"?\s*,', re.IGNORECASE)
_PARTS_OF_CLSS = {
    "LNMC": {"CLSS_NMC": "LNMC_MC"},
    "LLPL": {"CLSS_LL": "LLPL_LL", "CLSS_PL": "LLPL_PL", "CLSS_PI": "LLPL_PI"},
    "LSLT": {"CLSS_SLIM": "LSLT_SLIM"},
    "LLIN": {"CLSS_LS": "LLIN_LS"},
    "LPDN": {"CLSS_PD": "LPDN_PDEN"},
    "LDEN": {"CLSS_BDEN": "LDEN_BDEN", "CLSS_DDEN": "LDEN_DDEN"},
}
_ALONGSIDE = {"LLPL": {"CLSS_425": "LLPL_425", "CLSS_PREP": "LLPL_PREP"}, "LDEN": {"CLSS_NMC": "LDEN_MC"}}
_RENAMED = {
    "SAMP_DATE": "SAMP_DTIM",
    "CBRT_BOT": "CBRT_BASE",
    "HDIA_HDEP": "HDIA_DPTH",
    "HDIA_HOLE": "HDIA_DIAM",
    "CDIA_CDEP": "CDIA_DPTH",
    "CDIA_HOLE": "CDIA_DIAM",
}
_PARTS_OF_WSTK = {
    "WSTG": {
        "WSTK_DEP": "WSTG_DPTH",
        "WSTK_DATE": "WSTG_DTIM",
        "WSTK_TIME": "WSTG_TIME",
        "WSTK_SEAL": "WSTG_SEAL",
        "WSTK_CAS": "WSTG_CAS",
        "WSTK_FLOW": "WSTG_REM",
    },
    "WSTD": {"WSTK_DEP": "WSTG_DPTH", "WSTK_NMIN": "WSTD_NMIN", "WSTK_POST": "WSTD_POST"},
}


@dataclass
class Row:
    line: int
    fields: dict[str, str]  # without blanks
    doubt: str = ""
    sent: dict[str, str] = field(default_factory=dict)  # what a field was, before its unit was converted

    def __getitem__(self, heading: str) -> str:
        return self.fields.get(heading, "")


@dataclass
class Group:
    name: str
    rows: list[Row] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)


def is_ags(text: str) -> bool:
    match = _GROUP.search(text[:20000])
    return bool(
        match
        and re.search(
            r'^\s*"?(HEADING"?\s*,|\*\??\w+_)', text[match.end() : match.end() + 2000], re.MULTILINE | re.IGNORECASE
        )
    )


def read(text: str, report: Report) -> dict[str, Group]:
    """The groups that SoilBench uses, under their AGS 4 names. The others are counted and never parsed."""
    groups: dict[str, Group] = {"PROJ": Group("PROJ")}
    starts, line = list(_GROUP.finditer(text)), 1
    position = 0
    used = {*_ABOUT_THE_JOB, *_OF_THE_GROUND, "ABBR", *mappings.result_groups()}
    for start, following in zip(starts, [*starts[1:], None], strict=True):
        name, line = (start[1] or start[2]).upper(), line + text.count("\n", position, start.start())
        position = start.start()
        lines = list(enumerate(text[position : following.start() if following else None].split("\n"), start=line))[1:]
        lines = [(number, content.strip()) for number, content in lines if content.strip(" \t,")]
        if name in used:
            group = groups.setdefault(name, Group(name))
            (_read_ags4 if start[1] else _read_ags3)(group, lines, Report() if name == "ABBR" else report)
        elif name not in ABOUT_THE_FILE:
            count = sum(
                content.startswith('"DATA') if start[1] else not content.startswith(('"*', '"<'))
                for _, content in lines
            )
            report.left_out[name] = report.left_out.get(name, 0) + count
    return _as_ags4(groups, report)


def _split(line: str, count: int | None = None) -> list[str]:
    """By the rules; failing that, as if the quotation marks inside the fields had been doubled."""
    cells: list[str] = []
    with suppress(csv.Error):
        cells = next(csv.reader([line], skipinitialspace=True, strict=True))
    if not cells or (count is not None and len(cells) != count):
        loose = [
            cell.replace('""', '"')
            for cell in re.split(r'"\s*,\s*"', line.rstrip(",").removeprefix('"').removesuffix('"'))
        ]
        cells = loose if not cells or len(loose) == count else cells
    return [cell.strip() for cell in cells]


def _whole_lines(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A line break within a field is against the rules, and common."""
    number, parts = 0, list[str]()
    for at, line in lines:
        if parts and _DESCRIPTOR.match(line):
            yield number, " ".join(parts)
            parts = []
        number = number if parts else at
        parts.append(line)
    if parts:
        yield number, " ".join(parts)


def _refuse(group: Group, number: int, heading: str, message: str, report: Report) -> None:
    if group.name in _OF_THE_GROUND:
        report.leave_out(f"damaged rows of {group.name}", f"Error in {group.name}: {message} It was left out.", number)
    else:
        report.problem(group.name, number, heading, message)


def _add_row(group: Group, headings: list[str], number: int, line: str, cells: list[str], report: Report) -> None:
    is_cut = line.startswith('"') and line.count('"') % 2 == 1 and not line.endswith(('"', ","))
    if not headings or any(cells[len(headings) :]) or is_cut:
        cause = "is cut off" if is_cut else f"has {len(cells)} fields for {len(headings)} headings"
        _refuse(group, number, "", f"This row {cause}, so its values cannot be placed.", report)
        return
    row = Row(number, {})
    for heading, cell in zip(headings, cells, strict=False):
        if cell and row.fields.setdefault(heading, cell) != cell and heading:
            message = f"{heading} stands twice, with “{row[heading][:40]}” and “{cell[:40]}”. Remove one column."
            _refuse(group, number, heading, message, report)
            return
    if len(cells) < len(headings):
        row.doubt = f"{group.name}: the row has fewer fields than headings; the last ones were taken as blank."
        report.note(row.doubt, number)
    if row.fields:
        group.rows.append(row)


def _read_ags4(group: Group, lines: list[tuple[int, str]], report: Report) -> None:
    headings: list[str] = []
    for number, line in _whole_lines(lines):
        descriptor, *cells = _split(line, len(headings) + 1 if headings else None)
        if descriptor.upper() == "HEADING":
            headings = _headings(cells)
        elif descriptor.upper() == "UNIT":
            group.units |= {heading: unit for heading, unit in zip(headings, cells, strict=False) if unit}
        elif descriptor.upper() == "DATA":
            _add_row(group, headings, number, line, cells, report)
        elif descriptor.upper() != "TYPE":
            _refuse(group, number, "", "This line is not a HEADING, UNIT, TYPE or DATA row.", report)


def _headings(cells: list[str]) -> list[str]:
    return [cell.upper().lstrip("*?") for cell in cells]


def _with_broken_fields_joined(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """A line that ends within quotation marks goes on in the next, unless that begins a row."""
    joined: list[tuple[int, str]] = []
    is_open = False
    for number, line in lines:
        begins_a_row = re.match(r'"[^",]*"\s*,', line) and not line.startswith('",')
        if is_open and not begins_a_row:
            first, start = joined.pop()
            number, line = first, f"{start} {line}"
        joined.append((number, line))
        is_open = line.count('"') % 2 == 1 and not line.endswith(('"', '",'))
    return joined


def _read_ags3(group: Group, lines: list[tuple[int, str]], report: Report) -> None:
    headings: list[str] = []
    pending = ""
    for number, line in _with_broken_fields_joined(lines):
        if line.lstrip('"').startswith("*"):
            headings = _headings([*headings, *filter(None, _split(line))])
            continue
        line, pending = pending + line, ""
        cells = _split(line, len(headings))
        if cells[0].upper() == "<UNITS>" and line.endswith(",") and len(cells) <= len(headings):
            pending = line
        elif cells[0].upper() == "<UNITS>":
            group.units |= dict(zip(headings[1:], cells[1:], strict=False))
        elif cells[0].upper() == "<CONT>" and group.rows:
            row = group.rows[-1]
            row.fields |= {
                name: _continued(row[name], cell) for name, cell in zip(headings[1:], cells[1:], strict=False) if cell
            }
        else:
            _add_row(group, headings, number, line, cells, report)


def _continued(start: str, rest: str) -> str:
    return f"{start} {rest}" if " " in start + rest and start else start + rest


def _as_ags4(groups: dict[str, Group], report: Report) -> dict[str, Group]:
    def renamed(fields: dict[str, str]) -> dict[str, str]:
        return {
            _RENAMED.get(name, name.replace("HOLE_", "LOCA_").replace("GRAD_", "GRAT_")): value
            for name, value in fields.items()
        }

    for old, new in (("HOLE", "LOCA"), ("GRAD", "GRAT")):
        if old in groups:
            groups[new] = groups.pop(old)
    for group in groups.values():
        group.units = renamed(group.units)
        if any("HOLE_ID" in row.fields for row in group.rows):
            for row in group.rows:
                row.fields = renamed(row.fields)
    if classification := groups.pop("CLSS", None):
        _split_classification(classification, groups, report)
    if strikes := groups.pop("WSTK", None):
        _split_strikes(strikes, groups)
    return groups


def _split_strikes(wstk: Group, groups: dict[str, Group]) -> None:
    """AGS 3 repeats a strike for each reading of its rise."""
    seen = set()
    for name, names in _PARTS_OF_WSTK.items():
        group = groups.setdefault(name, Group(name))
        group.units |= {new: wstk.units.get(old, "") for old, new in names.items()}
        for row in wstk.rows:
            kept = {new: row[old] for old, new in names.items() if row[old]}
            key = name, row["LOCA_ID"], row["WSTK_DEP"], kept.get("WSTD_NMIN")
            if key not in seen and (name == "WSTG" or len(kept) > 1):
                group.rows.append(Row(row.line, {"LOCA_ID": row["LOCA_ID"]} | kept))
            seen.add(key)


def _split_classification(clss: Group, groups: dict[str, Group], report: Report) -> None:
    taken = {"CLSS_REM"}
    for name, results in _PARTS_OF_CLSS.items():
        names = results | _ALONGSIDE.get(name, {})
        taken |= names.keys()
        group = groups.setdefault(name, Group(name))
        group.units |= {new: clss.units.get(old, "") for old, new in names.items()}
        for row in clss.rows:
            if row.fields.keys() & results.keys():
                kept = {
                    names.get(old, old): value for old, value in row.fields.items() if old in names or "CLSS" not in old
                }
                group.rows.append(Row(row.line, kept, row.doubt))
    for row in clss.rows:
        for heading in (name for name in row.fields if name.startswith("CLSS") and name not in taken):
            report.note(f"{heading} is not a result that SoilBench keeps, and was left out.", row.line)
