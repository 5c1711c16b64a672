"""A project's boreholes, samples and results as AGS 4.1 groups."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from accounts.models import Laboratory
from accounts.templatetags.pages import metres
from exchange.ags import writer
from exchange.ags.dictionary import SPECIMEN_KEYS, Heading, headings_of
from exchange.ags.results import CHILDREN, FRACTIONS, VALUES
from exchange.ags.writer import Fields, ascii_text
from exchange.selection import Selected, status_of
from samples.choices import SAMPLE_TYPES
from samples.models import Borehole, Project
from soilcalc.curve import SIZE, Curve
from soilcalc.display import result_rows
from soilcalc.errors import Json
from soilcalc.rounding import HUNDREDTH, TENTH, Rounding
from soilcalc.standards import Standard
from tests_app.models import TestRecord

Entry = tuple[str, Fields, list[Fields]]  # a group, a row of it, and the rows of its child group
LOCATION_TYPES = {"borehole": "EH", "trial_pit": "TP", "road_chainage": "CHAINAGE", "stockpile": "STOCKPILE"}
OWN_CODES = SAMPLE_TYPES | {"CHAINAGE": "Road chainage", "STOCKPILE": "Stockpile"}
FIELD_TYPES = {
    "core_cutter": "CORE",
    "sand_replacement": "SAND",
    "water_replacement": "WATER",
    "nuclear_gauge": "NUCLEAR",
}
LIMIT_TYPES = {"casagrande": "CASAGRANDE", "cone_penetration": "FALL CONE"}
# Results that no standard group has a heading for go in a group that the file defines.
OTHER = "SBRS"
OTHER_HEADINGS = {
    "SBRS_NAME": "Name of the result",
    "SBRS_VAL": "Its value",
    "SBRS_UNIT": "Its unit",
    "SBRS_METH": "Test method",
    "SBRS_LAB": "Testing laboratory",
    "TEST_STAT": "Test status",
}
OTHER_RESULTS = (
    "free_swell_pct",
    "oven_dried_liquid_limit_pct",
    "relative_density_pct",
    "compaction_pct",
    "sensitivity",
    "thixotropic_ratio",
)


class Groups:
    """Rows in ASCII, with keys made unique where the records' own are not."""

    def __init__(self) -> None:
        self.rows: dict[str, list[Fields]] = defaultdict(list)
        self._keys: set[tuple[str, ...]] = set()

    def add(self, group: str, fields: Fields, varying: str = "") -> Fields:
        row = {name: ascii_text(value) for name, value in fields.items() if value}
        names = [name for name, heading in headings_of(group).items() if heading.is_key] or [
            *SPECIMEN_KEYS,
            "SBRS_NAME",
        ]
        given, count = row.get(varying, ""), 1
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
    groups, client = Groups(), project.client.name if project.client else ""
    names = {"PROJ_ID": ascii_text(project.ags_id or project.code) or "1", "PROJ_NAME": project.name}
    groups.add("PROJ", names | {"PROJ_LOC": project.site, "PROJ_CLNT": client})
    transmission = {
        "TRAN_ISNO": "1",
        "TRAN_DATE": laboratory.today().isoformat(),
        "TRAN_AGS": "4.1",
        "TRAN_DLIM": "|",
        "TRAN_RCON": "+",
    }
    parties = {"TRAN_PROD": ascii_text(laboratory.name) or "Not named", "TRAN_RECV": ascii_text(client) or "Not named"}
    groups.add("TRAN", transmission | parties | {"TRAN_STAT": "Draft" if everything else "Final"})
    places = {borehole.pk: groups.add("LOCA", _location(borehole), "LOCA_ID") for borehole in boreholes}
    for one in selected:
        place, entries = places[one.sample.borehole_id], list(_entries(one, laboratory))
        is_only_a_place = (
            one.sample.sample_type == "INSITU" and entries and all(entry[0] == "IDEN" for entry in entries)
        )
        keys = {} if is_only_a_place else groups.add("SAMP", place | _sample(one), "SAMP_ID")
        for group, fields, children in entries:
            row_keys = groups.add(
                group, (place if group == "IDEN" else keys) | fields, "IDEN_TESN" if group == "IDEN" else "SPEC_REF"
            )
            for child in children:
                varying = "" if group == "GRAG" else f"{CHILDREN[group]}_TESN"
                groups.add(CHILDREN[group], child | row_keys, varying)
    own = {name: Heading(h.type, h.unit, True) for name, h in headings_of("LNMC").items() if name in SPECIMEN_KEYS}
    own |= {name: Heading("X", is_key=name == "SBRS_NAME") for name in OTHER_HEADINGS}
    if OTHER in groups.rows:
        groups.rows["DICT"] = list(_definitions(own))
    return writer.write(groups.rows, {OTHER: own}, OWN_CODES)


def _definitions(headings: dict[str, Heading]) -> Iterator[Fields]:
    yield {"DICT_TYPE": "GROUP", "DICT_GRP": OTHER, "DICT_DESC": "Other laboratory results", "DICT_PGRP": "SAMP"}
    for name, heading in headings.items():
        definition = {
            "DICT_STAT": "KEY" if heading.is_key else "OTHER",
            "DICT_DTYP": heading.type,
            "DICT_UNIT": heading.unit,
        }
        yield {
            "DICT_TYPE": "HEADING",
            "DICT_GRP": OTHER,
            "DICT_HDNG": name,
            "DICT_DESC": OTHER_HEADINGS.get(name, name),
        } | definition


def _location(borehole: Borehole) -> Fields:
    lengths = {
        "LOCA_NATE": borehole.easting_m,
        "LOCA_NATN": borehole.northing_m,
        "LOCA_GL": borehole.ground_level_m,
        "LOCA_CNGE": borehole.chainage_m,
    }
    return {"LOCA_ID": borehole.name, "LOCA_TYPE": LOCATION_TYPES[borehole.kind]} | {
        name: metres(value) for name, value in lengths.items()
    }


def _top(one: Selected) -> str:
    """As the client wrote it, unless it has been corrected since."""
    sample = one.sample
    try:
        return sample.ags_top if round(Decimal(sample.ags_top), 3) == sample.depth_top_m else metres(sample.depth_top_m)
    except ArithmeticError:
        return metres(sample.depth_top_m) or sample.ags_top


def _sample(one: Selected) -> Fields:
    sample = one.sample
    return {
        "SAMP_TOP": _top(one),
        "SAMP_REF": sample.client_reference,
        "SAMP_TYPE": "+".join(filter(None, (code.strip() for code in ascii_text(sample.sample_type).split("+")))),
        "SAMP_ID": sample.ags_id if sample.ags_top or sample.ags_id else sample.number,
        "SAMP_BASE": metres(sample.depth_base_m),
        "SAMP_DTIM": f"{sample.sampled_on.isoformat()}T00:00" if sample.sampled_on else "",
        "SAMP_DESC": sample.description,
        "SAMP_COND": sample.condition,
    }


def _entries(one: Selected, laboratory: Laboratory) -> Iterator[Entry]:
    """Tests that share a row, as the two limits do, are merged into it."""
    merged: dict[object, Entry] = {}
    for test in (test for test in one.tests if test.results):
        for link, (group, fields, children) in _theirs(test) if test.other_laboratory else _ours(test, one, laboratory):
            row = merged.setdefault((group, link), (group, {}, children))[1]
            statuses = dict.fromkeys([*filter(None, row.get("TEST_STAT", "").split(", ")), status_of(test)])
            row |= {name: value for name, value in fields.items() if value and not row.get(name)} | {
                "TEST_STAT": ", ".join(statuses)
            }
    for (_, link), (group, row, children) in merged.items():  # type: ignore[misc]
        if (
            group == "LLPL"
            and isinstance(link, int)
            and "NP" not in (limits := (row.get("LLPL_LL"), row.get("LLPL_PL")))
            and all(limits)
        ):
            row["LLPL_PI"] = str(max(Decimal(row["LLPL_LL"]) - Decimal(row["LLPL_PL"]), Decimal(0)))
        yield group, row, children


def _theirs(test: TestRecord) -> Iterator[tuple[object, Entry]]:
    group, fields = test.imported["group"], dict(test.imported["fields"])
    fields.setdefault("IDEN_CONT" if group == "IDEN" else f"{group}_LAB", test.other_laboratory)
    if group == "GRAG" and test.results.get("points") and not fields.keys() & FRACTIONS.keys():
        fields = _fractions(Curve.of(test.results["points"]), test.rules) | fields
    yield test.imported["row"] if group == "LLPL" else test.pk, (group, fields, test.imported["children"])


def _text(value: Decimal | None, rounding: Rounding, standard: Standard) -> str:
    return "" if value is None else f"{rounding(value, standard):f}"


def _fractions(curve: Curve, standard: Standard) -> Fields:
    """GRAG's sizes are 63 mm, 2 mm and 63 µm, whatever the project's standard."""
    fractions = curve.fractions(Standard.BS)
    return {heading: _text(fractions[key], TENTH, standard) for heading, key in FRACTIONS.items()}


def _grading(points: list[Json], standard: Standard) -> tuple[Fields, list[Fields]]:
    curve = Curve.of(points)
    coefficients = {
        f"GRAG_{name}": _text(curve.coefficients()[key], HUNDREDTH, standard)
        for name, key in (("UC", "cu"), ("CC", "cc"))
    }
    rows = [
        {"GRAT_SIZE": _text(size, SIZE, standard), "GRAT_PERP": _text(passing, TENTH, standard)}
        for size, passing in curve.points
    ]
    return _fractions(curve, standard) | coefficients, rows


def _ours(test: TestRecord, one: Selected, laboratory: Laboratory) -> Iterator[tuple[object, Entry]]:
    def about(group: str) -> Fields:
        lab = {"IDEN_CONT" if group == "IDEN" else f"{group}_LAB": laboratory.name}
        return lab | {
            f"{group}_METH": test.reference,
            f"{group}_DEV": test.deviations,
            "SPEC_DPTH": _top(one) * (group != "IDEN"),
        }

    if entry := _standard_entry(test, one):
        group, fields, children = entry
        joins = [one.summary["sources"].get(key) for key in ("sieve_points", "sedimentation_points")]
        link: object = "joined" if str(test.pk) in joins else test.pk
        if group == "LLPL":  # the nth liquid limit goes with the nth plastic limit
            alike = [
                other
                for other in one.tests
                if other.results
                and not other.other_laboratory
                and other.definition.gives[:1] == test.definition.gives[:1]
            ]
            link = alike.index(test)
        yield link, (group, fields | about(group), children)
    for row in result_rows((out for out in test.definition.outputs if out.key in OTHER_RESULTS), test.reported):
        yield (
            (test.pk, row["key"]),
            (OTHER, {"SBRS_NAME": row["label"], "SBRS_VAL": row["text"], "SBRS_UNIT": row["unit"]} | about(OTHER), []),
        )


def _standard_entry(test: TestRecord, one: Selected) -> Entry | None:
    method, reported, sources = test.definition, test.reported, one.summary["sources"]
    gives = method.gives[0]
    if gives.endswith("_points"):
        joins = {sources.get(key) for key in ("sieve_points", "sedimentation_points")} - {None}
        is_joined = str(test.pk) in joins and not any(
            str(other.pk) in joins for other in one.tests if other.other_laboratory
        )
        return "GRAG", *_grading(one.summary["points"] if is_joined else test.results["points"], test.rules)
    if method.key == "cbr":
        point = {"CBRT_TESN": "1", "CBRT_TOP": reported["cbr_pct"], "CBRT_IMC": reported["moulding_water_content_pct"]}
        soaked = reported["soaking_days"] and f"Soaked for {reported['soaking_days']} days"
        return "CBRG", {}, [point | {"CBRT_DDEN": reported["moulding_dry_density_g_cm3"], "CBRT_SKDT": soaked}]
    groups = {"relative_density_pct": "RELD", "dry_density_g_cm3": "IDEN" if method.in_field else "LDEN"}
    by_result = {
        next(iter(headings.values()), ""): group
        for group, methods in reversed(VALUES.items())
        for headings in methods.values()
    }
    if (group := groups.get(gives) or ("CMPG" if method.key == "compaction" else by_result.get(gives))) is None:
        return None
    fields = {heading: reported.get(key) for headings in VALUES[group].values() for heading, key in headings.items()}
    children = []
    if group == "IDEN":
        place = {"IDEN_DPTH": _top(one), "IDEN_TESN": one.sample.client_reference or one.sample.number}
        fields |= place | {
            "IDEN_TYPE": FIELD_TYPES.get(method.key),
            "IDEN_DATE": test.tested_on and test.tested_on.isoformat(),
        }
    elif group == "LLPL":
        fields["LLPL_TYPE"] = LIMIT_TYPES.get(method.key)
    elif group == "LPDN":
        fields["LPDN_REM"] = "Specific gravity"
    elif group == "CMPG":
        fields |= {"CMPG_TESN": "1", "CMPG_REM": f"{reported['effort'].capitalize()} effort"}
        children = [
            {"CMPT_TESN": str(number), "CMPT_MC": trial["water_content_pct"], "CMPT_DDEN": trial["dry_density_g_cm3"]}
            for number, trial in enumerate(reported["trials"], start=1)
        ]
    return group, {heading: text for heading, text in fields.items() if text}, children
