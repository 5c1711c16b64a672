"""A project's boreholes, samples and results as AGS 4.1 groups."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from accounts.models import Laboratory
from accounts.templatetags.pages import metres
from exchange.ags import entries, places, writer
from exchange.ags.dictionary import Heading, headings_of, own_groups
from exchange.ags.entries import Entry
from exchange.ags.results import converted, is_same_unit
from exchange.ags.writer import Fields, ascii_text
from exchange.ground.ags_export import OWN_HEADINGS, Export, Parts
from exchange.selection import Selected
from samples.choices import SAMPLE_TYPES
from samples.ground.models import BoreholeRecord
from samples.models import Borehole, Project, Sample
from soilcalc import units
from soilcalc.standards import Standard

OWN_CODES = SAMPLE_TYPES | {"CHAINAGE": "Road chainage", "STOCKPILE": "Stockpile"}


class Groups:
    """Rows in ASCII, with keys made unique where the records' own are not."""

    def __init__(self) -> None:
        self.rows: dict[str, list[Fields]] = defaultdict(list)
        self._keys: set[tuple[str, ...]] = set()

    def add(self, group: str, fields: Fields, varying: str = "") -> Fields:
        """Answers with the row's keys. Where they are taken, `varying` gains a number."""
        row = {name: ascii_text(value) for name, value in fields.items() if value}
        names = [name for name, heading in headings_of(group).items() if heading.is_key]
        given = row.get(varying, "")
        count = 1
        while (key := (group, *(row.get(name, "") for name in names))) in self._keys:
            if not varying:
                return row  # the very same point again
            count += 1
            row[varying] = f"{given}~{count}"
        self._keys.add(key)
        self.rows[group].append(row)
        return {name: row.get(name, "") for name in names}


def write(
    project: Project,
    boreholes: Sequence[Borehole],
    selected: Sequence[Selected],
    laboratory: Laboratory,
    *,
    everything: bool,
) -> bytes:
    groups = Groups()
    _add_opening(groups, project, laboratory, everything)
    records = {borehole: BoreholeRecord.of(borehole) for borehole in boreholes}
    logged = {borehole: Export(one, Standard(project.standard)) for borehole, one in records.items() if one.version}
    located = [_location(borehole, logged.get(borehole)) for borehole in boreholes]
    sampled = [places.to_send(one.sample) for one in selected]
    ground = [(one, name, row) for one in logged for name, rows in logged[one].rows().items() for row in rows]
    their_units = _column_units([*located, *sampled, *(row for _, _, row in ground)])
    locations = [_in_units(row, their_units) for row in located]
    samples = [_in_units(row, their_units) for row in sampled]
    location_keys = {
        borehole.pk: groups.add("LOCA", {"LOCA_ID": borehole.name} | row, "LOCA_ID")
        for borehole, row in zip(boreholes, locations, strict=True)
    }
    for borehole, name, parts in ground:
        groups.add(name, location_keys[borehole.pk] | _in_units(parts, their_units))
    for one, row in zip(selected, samples, strict=True):
        place = location_keys[one.sample.borehole_id]
        found = entries.of_sample(one, laboratory, _top_m(one.sample))
        is_only_a_place = one.sample.sample_type == "INSITU" and found and all(entry.in_place for entry in found)
        sample_keys = {} if is_only_a_place else groups.add("SAMP", place | _sample(one.sample, row), "SAMP_ID")
        for entry in found:
            _add_entry(groups, entry, place if entry.in_place else sample_keys)
    headings = {group: _headings(group, rows, their_units) for group, rows in groups.rows.items()}
    if definitions := list(_definitions(headings)):
        groups.rows["DICT"] = definitions
    meanings = {code: words for one in logged.values() for code, words in one.meanings.items()}
    return writer.write(
        groups.rows, headings, OWN_CODES | {ascii_text(code): words for code, words in meanings.items()}
    )


def _add_opening(groups: Groups, project: Project, laboratory: Laboratory, is_draft: bool) -> None:
    client = project.client.name if project.client else ""
    about = {
        "PROJ_ID": ascii_text(project.ags_id or project.code) or "1",
        "PROJ_NAME": project.name,
        "PROJ_LOC": project.site,
        "PROJ_CLNT": client,
    }
    transmission = {
        "TRAN_ISNO": "1",
        "TRAN_DATE": laboratory.today().isoformat(),
        "TRAN_PROD": ascii_text(laboratory.name) or "Not named",
        "TRAN_STAT": "Draft" if is_draft else "Final",
        "TRAN_AGS": "4.1",
        "TRAN_RECV": ascii_text(client) or "Not named",
        "TRAN_DLIM": "|",
        "TRAN_RCON": "+",
    }
    groups.add("PROJ", about)
    groups.add("TRAN", transmission)


def _add_entry(groups: Groups, entry: Entry, parent_keys: Fields) -> None:
    varying = f"{entry.group}_TESN" if entry.in_place else "SPEC_REF"
    keys = groups.add(entry.group, parent_keys | entry.fields, varying)
    number = f"{entry.child}_TESN"
    for child in entry.children:
        groups.add(entry.child, child | keys, number if number in headings_of(entry.child) else "")


def _location(borehole: Borehole, logged: Export | None) -> Parts:
    sent, own = places.to_send(borehole)
    of_record = logged.location() if logged else {}
    return {heading: one for heading, one in sent.items() if heading not in of_record}, own | of_record


def _usual_unit(heading: str) -> str | None:
    if heading in OWN_HEADINGS:
        return OWN_HEADINGS[heading][0].unit
    known = headings_of(heading[:4]).get(heading)
    return known.unit if known else None


def _column_units(rows: Sequence[Parts]) -> dict[str, str]:
    """A column has one unit, so where files or corrections have mixed them, it is turned into the standard's."""
    found: dict[str, set[str]] = defaultdict(set)
    for sent, own in rows:
        for heading, (_, unit) in sent.items():
            found[heading].add(unit)
        for heading in filter(own.get, own):
            found[heading].add(_usual_unit(heading) or "")
    column_units = {}
    for heading, given in found.items():
        usual = _usual_unit(heading) if len(given) > 1 else None
        if unit := max(given) if usual is None else usual:
            column_units[heading] = unit
    return column_units


def _in_units(row: Parts, column_units: dict[str, str]) -> Fields:
    sent, own = row
    return own | {name: _in_unit(name, text, unit, column_units.get(name, "")) for name, (text, unit) in sent.items()}


def _in_unit(heading: str, text: str, unit: str, wanted: str) -> str:
    if unit == wanted or not unit:
        return text
    if heading == "LOCA_CNGE":
        return metres(places.chainage_m(text, unit)) or f"{text} {unit}"
    if wanted.startswith("yyyy"):
        day = places.day(text, unit)
        is_standard = day is None or (unit.startswith("yyyy") and len(text) == len(wanted))
        return text if is_standard else f"{day}T00:00"[: len(wanted)]
    if is_same_unit(unit, wanted):
        return text
    return converted(text, unit, wanted) if units.can_convert(unit, wanted) else f"{text} {unit}"


def _top_m(sample: Sample) -> str:
    """As the client wrote it, unless it has been corrected since."""
    try:
        is_as_written = round(Decimal(sample.ags_top), 3) == sample.depth_top_m
    except ArithmeticError:
        return metres(sample.depth_top_m) or sample.ags_top
    return sample.ags_top if is_as_written else metres(sample.depth_top_m)


def _sample(sample: Sample, row: Fields) -> Fields:
    codes = [code.strip() for code in ascii_text(sample.sample_type).split("+")]
    keys = {
        "SAMP_REF": sample.client_reference,
        "SAMP_TYPE": "+".join(filter(None, codes)),
        "SAMP_ID": sample.ags_id if sample.ags_top or sample.ags_id else sample.number,
    }
    if "SAMP_TOP" not in sample.ags_fields:
        keys["SAMP_TOP"] = _top_m(sample)
    return row | keys


def _headings(group: str, rows: Sequence[Fields], their_units: dict[str, str]) -> dict[str, Heading]:
    """The dictionary's, then any others that the client sent."""
    known = dict(headings_of(group))
    for row in rows:
        for name in row.keys() - known.keys():
            known[name] = OWN_HEADINGS[name][0] if name in OWN_HEADINGS else Heading("X")
    others = sorted(known.keys() - headings_of(group).keys())
    return {
        name: Heading(known[name].type, their_units.get(name, known[name].unit), known[name].is_key)
        for name in (*headings_of(group), *others)
    }


def _definitions(headings: dict[str, dict[str, Heading]]) -> Iterator[Fields]:
    """Of the groups and headings that the standard lacks."""
    own = own_groups()
    for group, of_group in headings.items():
        if group in own:
            description = ascii_text(own[group].description)
            yield {"DICT_TYPE": "GROUP", "DICT_GRP": group, "DICT_DESC": description, "DICT_PGRP": "SAMP"}
        for name, heading in of_group.items():
            if group in own or name not in headings_of(group):
                yield {
                    "DICT_TYPE": "HEADING",
                    "DICT_GRP": group,
                    "DICT_HDNG": name,
                    "DICT_STAT": "KEY" if heading.is_key else "OTHER",
                    "DICT_DTYP": heading.type,
                    "DICT_DESC": ascii_text(own[group].meanings.get(name, name) if group in own else _meaning(name)),
                    "DICT_UNIT": ascii_text(heading.unit),
                }


def _meaning(heading: str) -> str:
    return OWN_HEADINGS[heading][1] if heading in OWN_HEADINGS else "As received"
