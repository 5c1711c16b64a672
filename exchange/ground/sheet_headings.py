"""What the headings of a driller's sheet mean, and whether it is a driller's sheet at all."""

import re
from collections.abc import Sequence
from functools import lru_cache

from exchange.ground.kinds import BLOWS, DRILLING, INCREMENTS, KNOWN_ERRORS, THICKNESS
from exchange.sheets.assigning import Taken
from exchange.sheets.columns import BOREHOLE, BOREHOLES, SERIAL, WORKED
from exchange.sheets.matching import read_key, recognise
from samples.ground.tables import DIAMETER_CHANGES, PENETRATION_TESTS, STRATA, WATER_STRIKES

# So that other sheets are not looked at twice.
MAY_BE_GROUND = re.compile(
    r"spt|blow|seat|penetration|strat|geol|litho|layer|legend|thick|formation|log|profile|stri[kc]|struck|dia|drill|"
    r"boring|final|total|termin|start|commenc|finish|complet|suppl|method|descri|1st|first|inc|\bn\d?\b|0\s*-\s*(15|6)",
    re.IGNORECASE,
)
_OF = r"(?:(?:stratum|strata|layer|geol|depth) )*"
_HOLE = r"(?:(?:bore ?)?hole|bore|boring|bh)"
_AS_MEASURED = r"(?:spt|ispt|field|observed|measured|raw|uncorrected|recorded|total)"
_ROLES = {
    "worked": r"result .*|n ?60|\(?n ?1\)? ?60|.*\bcorr(ected|ection|n)?\b.*|.*\b(level|rl|elevation) (of )?(top|base)",
    "test depth": r"(spt|ispt|test) (depth|top)|depth of (test|spt)",
    "final depth": rf"(final|total|terminat\w+|{_HOLE}) depth|depth of {_HOLE}|end of {_HOLE}|eoh|terminated at",
    "top": rf"{_OF}(from|top)( depth)?( of (stratum|layer))?|start depth|depth (to|of) top",
    "base": rf"{_OF}(to|base|bottom)( depth)?( of (stratum|layer))?|end depth|depth (to|of) (base|bottom)",
    "depth": rf"{_OF}depth( (below )?(gl|egl|ngl|bgl|ground( level)?))?( range| from to)?",
    "thickness": rf"{_OF}thickness( of (stratum|strata|layer))?",
    "description": r".*\bdescri\w+.*|(geol )?desc|litholog\w+|(soil|strata) type|type of (soil|strata)|material",
    "stratum": r"strat(um|a)|(soil )?layer",
    "legend": r"legend( code)?|geol leg",
    "class": r"uscs|(is |soil |group )?(class|classification|symbol)",
    "geology": r"geology( code)?|formation|geological (unit|formation)|geol geol",
    "n": rf"({_AS_MEASURED} )*(n|nval|n ?values?)( {_AS_MEASURED}| as given| blows.*)*|spt( values?)?"
    r"|(spt )?blows (per )?(ft|foot|300 ?mm|30 ?cm)",
    "blows": r"(spt )?((no|number) of )?blows?( counts?| record)?( (per )?(6 ?in\w*|150 ?mm|15 ?cm))?",
    "tip": r"spoon or cone|tip|i?spt type",
    "energy": r"(hammer )?(energy( ratio)?|efficiency)|er|(ispt )?erat",
    "overburden": r"(eff\w* )?(overburden|vertical (effective )?stress)( pressure| stress)?",
    "dilatancy": r"fine sand or silt under water",
    "struck": r"(water )?struck( at)?|(water )?strike( depth)?|depth (of |to )?(water )?(strike|struck)|wstg dpth",
    "rose": r"(water )?rose to|(standing|rest) (water )?(level|depth)",
    "minutes": r"after( minutes)?|minutes|time elapsed|duration",
    "date": r"date( struck)?",
    "method": r"((drilling|boring) )?method( of (boring|drilling))?|type of (boring|drilling)",
    "diameter": rf"({_HOLE} )?dia(meter)?( of {_HOLE})?",
    "started": r"((drilling|boring) )?(start(ed)?|commenced)( date| on)?|date (of )?(start(ed)?|commence\w*)",
    "finished": r"((drilling|boring) )?(finish(ed)?|completed|completion)( date| on)?|end date"
    r"|date (of )?(finish\w*|complet\w+)",
    "supplier": r"supplied by|(drilling )?(contractor|agency)|driller|drilled by|drilling company",
    "known errors": r"errors as supplied",
    "remarks": r"remarks?|notes?|comments?",
}
_NUMBERED = re.compile(r"(?:i?spt )?(?:n|b|blows?|blow count|inc|increment|drive) ?([1-6])(?: of 75 mm)?")
_ORDINALS = (r"seat(ing)?|1st|first", r"2nd|second", r"3rd|third")
_OF_A_DRIVE = r"(?: (?:drive|blows?|for|150|15|6|mm|cm|in|inch|inches|150mm|15cm|6in|increment))*"
_REACH = re.compile(r"(?:blows? )?(?:for )?(?:\d+ ?(?:mm|cm|in)? (?:to )?)?(\d+) ?(?:mm|cm|in|inch|inches)?")
_REACHES = {(15, 30, 45): "cm", (150, 300, 450): "mm", (6, 12, 18): "in", (75, 150, 225, 300, 375, 450): "mm"}
_REACHES |= {(15,) * 3: "cm", (150,) * 3: "mm", (6,) * 3: "in", (75,) * 6: "mm"}
_DRIVES = ("seating", "second", "third")
_DETAILS = {
    "method": "method",
    "diameter": "diameter_mm",
    "started": "started_on",
    "finished": "finished_on",
    "final depth": "final_depth_m",
    "supplier": "supplied_by",
}
_OF_A_TEST = {
    "test depth": "depth_m",
    "n": "stated_n",
    "tip": "tip",
    "energy": "energy_ratio_pct",
    "overburden": "overburden_kpa",
    "dilatancy": "is_fine_under_water",
    **{drive: drive for drive in _DRIVES},
}
_TEST_KEYS = {role: f"{PENETRATION_TESTS.key}.{key}" for role, key in _OF_A_TEST.items()}
_TEST_KEYS |= {"blows": BLOWS, **{f"increment {number}": key for number, key in enumerate(INCREMENTS, start=1)}}
TEST_ROLES = frozenset(_TEST_KEYS)
_KEYS = {
    DRILLING: {"depth": f"{DRILLING}.final_depth_m", "remarks": f"{DRILLING}.remarks", "known errors": KNOWN_ERRORS[0]},
    STRATA.key: {
        **_TEST_KEYS,
        **{role: f"strata.{role}" for role in ("description", "legend", "geology")},
        "top": "strata.top_m",
        "base": "strata.base_m",
        "thickness": THICKNESS,
    },
    PENETRATION_TESTS.key: {
        **_TEST_KEYS,
        **dict.fromkeys(("top", "depth"), _TEST_KEYS["test depth"]),
        "base": WORKED.key,
        "remarks": "penetration_tests.remarks",
    },
    WATER_STRIKES.key: {
        **dict.fromkeys(("struck", "depth"), "water_strikes.depth_m"),
        "rose": "water_strikes.rose_to_m",
        "minutes": "water_strikes.after_min",
        "date": "water_strikes.struck_on",
        "remarks": "water_strikes.remarks",
    },
    DIAMETER_CHANGES.key: {
        **dict.fromkeys(("top", "depth"), "diameter_changes.depth_m"),
        "diameter": "diameter_changes.diameter_mm",
    },
}
_SAYS_STRATA = re.compile(r"strat(a|um|igraph)|geol|litholog|layer|soil profile|(?<![a-z])(bore)?logs?(?![a-z])", re.I)
_SAYS_SPT = re.compile(r"(?<![a-z])i?spts?(?![a-z])|standard penetration|penetration tests|n.{0,2}value|seating", re.I)
_OF_A_SAMPLE = ("number", "client_reference", "sample_type", "ags_id", "result", "points")


def _plain(text: str) -> str:
    text = re.sub(r"(?<=\b[nN])\s*['′’](?!\s*[vV])", " corrected", re.sub(r"['‘\"“]([nN])['’\"”]", r"\1", text[:200]))
    return " ".join(re.sub(r"[\W_]+", " ", text.lower()).split())


@lru_cache(maxsize=2048)
def role_of(text: str) -> str:
    whole = _plain(text)
    bare = _plain(re.sub(r"[(\[][^()\[\]]*[)\]]", " ", text))
    bare = re.sub(r"( in)? (m|mm|ft|feet|met(er|re)s?|kpa|min|pct)( bgl)?$", "", bare)
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, whole) or re.fullmatch(pattern, bare):
            return role
    if numbered := _NUMBERED.fullmatch(whole) or _NUMBERED.fullmatch(bare):
        return f"increment {numbered[1]}"
    for drive, ordinal in zip(_DRIVES, _ORDINALS, strict=True):
        if re.fullmatch(rf"(?:(?:spt|blows?|for) )*(?:{ordinal}){_OF_A_DRIVE}", bare):
            return drive
    return "borehole" if read_key(text) == "borehole" else ""


def reaches(texts: Sequence[str]) -> tuple[list[int], str]:
    """The places of headings such as 0–15, 15–30 and 30–45, and their unit."""
    ends = [int(match[1]) if (match := _REACH.fullmatch(_plain(text))) else 0 for text in texts]
    for wanted, unit in sorted(_REACHES.items(), key=lambda pair: -len(pair[0])):
        for start in range(len(ends)):
            if tuple(ends[start : start + len(wanted)]) == wanted:
                return list(range(start, start + len(wanted))), unit
    return [], ""


def roles_of(columns: Sequence[Taken]) -> list[str]:
    roles = [role_of(one.heading.text) or role_of(one.heading.own) for one in columns]
    for index, one in enumerate(columns):
        if one.heading.group and role_of(one.heading.group) == "worked":
            roles[index] = "worked"
        elif one.heading.is_fact and roles[index] not in ("borehole", "energy", *_DETAILS):
            roles[index] = "final depth" if roles[index] == "depth" else ""
        elif roles[index] == "blows" and not re.search(r"\d", one.heading.text):
            is_listed = any(re.search(r"\d\s*[-–,; ]\s*\d|/.*/", cell) for cell in one.cells)
            roles[index] = "blows" if is_listed or "n" in roles else "n"
    places, _ = reaches([one.heading.own for one in columns])
    for number, place in enumerate(places, start=1):
        roles[place] = f"increment {number}"
    if "increment 6" not in roles:  # so they are of 150 mm, and a fourth has no part in N
        drives = {f"increment {number}": role for number, role in enumerate([*_DRIVES, "worked", ""], start=1)}
        roles = [drives.get(role, role) for role in roles]
    return roles


def _other_keys(columns: Sequence[Taken], roles: Sequence[str]) -> set[str]:
    """What the laboratory's own sheets would make of the columns that mean nothing here."""
    others = (one for one, role in zip(columns, roles, strict=True) if not role and not one.heading.is_fact)
    return {read_key(one.heading.text) or read_key(one.heading.own) for one in others if any(one.cells)} - {""}


def has_samples(columns: Sequence[Taken], roles: Sequence[str]) -> bool:
    return any(key.partition(".")[0] in _OF_A_SAMPLE for key in _other_keys(columns, roles))


def kind_of(columns: Sequence[Taken], roles: Sequence[str], titles: Sequence[str]) -> str:
    """Blank for a sheet of samples or readings. Depths and descriptions alone could be either, and are left so."""
    own = {role: one.heading.text for one, role in zip(columns, roles, strict=True) if role and not one.heading.is_fact}
    titled = " | ".join(titles)
    others = _other_keys(columns, roles)
    if any("." in key and not key.startswith(("result.", "points.")) for key in others):
        return ""  # it has readings
    is_sampled = has_samples(columns, roles)
    has_tests = _has_tests(own, titled, is_sampled)
    if not is_sampled and _has_strata(own, titled):
        is_by_stratum = "second" not in own and "increment 6" not in own and _run_on(columns, roles)
        if not has_tests or "test depth" in own or is_by_stratum:
            return STRATA.key
    if has_tests:
        return PENETRATION_TESTS.key
    if is_sampled and others - {"sample_type"}:  # a bare “Type” may be the hole's
        return ""
    if "struck" in own or ("depth" in own and re.search("water.?strike", titled, re.IGNORECASE)):
        return WATER_STRIKES.key
    if own.keys() - {"borehole"} == {"top", "diameter"} and not others:
        return DIAMETER_CHANGES.key
    details = own.keys() & _DETAILS.keys()
    is_by_depth = "top" in own or "base" in own or ("depth" in own and len(details) < 2)
    return DRILLING if "borehole" in own and details and not is_by_depth else ""


def _has_tests(own: dict[str, str], titled: str, is_sampled: bool) -> bool:
    """Blows are also counted for a liquid limit and a dynamic cone, and a sample may be called SPT-1."""
    has_drives = {"second", "third"} <= own.keys() or "increment 6" in own
    if own.keys().isdisjoint({"top", "depth", "test depth"}) or not (has_drives or own.keys() & {"n", "blows"}):
        return False
    if _SAYS_SPT.search(" | ".join(own.values())):
        return True
    if is_sampled:
        return has_drives and "n" in own
    return has_drives or "blows" in own or role_of(own["n"]) == "n" or bool(_SAYS_SPT.search(titled))


def _has_strata(own: dict[str, str], titled: str) -> bool:
    is_described = own.keys() & {"description", "stratum", "legend", "geology"}
    if not (is_described and own.keys() & {"top", "base", "depth"}):
        return False
    if own.keys() & {"legend", "geology", "thickness"} or _SAYS_STRATA.search(" | ".join(own.values())):
        return True
    return bool(_SAYS_STRATA.search(titled)) and not re.search("sample|register", titled, re.IGNORECASE)


def _run_on(columns: Sequence[Taken], roles: Sequence[str]) -> bool:
    """Whether most rows begin where the one above ends, as strata do."""
    if "top" not in roles or "base" not in roles:
        return False
    tops, bases = (columns[roles.index(role)].cells for role in ("top", "base"))
    count = sum(bool(top) and top == base for top, base in zip(tops[1:], bases, strict=False))
    return 2 * count >= len(tops) > 1


def may_be_strata(columns: Sequence[Taken], roles: Sequence[str]) -> bool:
    return "description" in roles and not _other_keys(columns, roles) and _run_on(columns, roles)


def keys_of(columns: Sequence[Taken], roles: Sequence[str], kind: str) -> list[str]:
    """Each column's key in a table of this kind; blank where it has none."""
    keys = {role: f"{DRILLING}.{key}" for role, key in _DETAILS.items()} | _KEYS[kind]
    keys |= {"borehole": "borehole", "worked": WORKED.key}
    if kind == STRATA.key:
        keys |= _of_strata(columns, roles)
    elif "test depth" in roles:
        keys |= {"top": "", "depth": ""}
    return [keys.get(role, "") or _of_the_place(one, kind) for one, role in zip(columns, roles, strict=True)]


def _of_strata(columns: Sequence[Taken], roles: Sequence[str]) -> dict[str, str]:
    keys = {"class": "" if "legend" in roles else "strata.legend"}
    keys["stratum"] = "strata.geology" if "description" in roles else "strata.description"
    if "stratum" in roles and all(cell.isdecimal() for cell in columns[roles.index("stratum")].cells if cell):
        keys["stratum"] = SERIAL.key
    elif "geology" in roles and "description" in roles:
        keys["stratum"] = ""
    if "depth" in roles:
        first = next(filter(None, columns[roles.index("depth")].cells), "")
        is_top = "base" in roles or bool(re.match(r"g\.?l|0+([.,]0*)?(?![.,\d])|[\d.,]+\D*(-|–|to)", first, re.I))
        keys["depth"] = "strata.top_m" if is_top and "top" not in roles else "strata.base_m"
    if "test depth" not in roles:
        keys |= dict.fromkeys(TEST_ROLES, "")  # an N beside a stratum is of no one depth
    return keys


def _of_the_place(one: Taken, kind: str) -> str:
    match = recognise(one.heading.text, BOREHOLES) if one.heading.text else None
    if match is None or match.column not in (*BOREHOLE, SERIAL):
        return ""
    is_of_each_row = kind != DRILLING and not one.heading.is_fact and "ground" not in one.heading.text.lower()
    return WORKED.key if match.column.key == "ground_level_m" and is_of_each_row else match.column.key
