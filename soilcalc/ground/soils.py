"""The soils that a description names, for its hatching and to hold against its samples' classes."""

import re
from dataclasses import dataclass
from functools import lru_cache

from soilcalc.ground.record import Stratum

FINE, COARSE = {"clay", "silt"}, {"sand", "gravel"}
_NOUNS = {
    "made ground": r"made[ -]?(?:up )?ground|filled[ -]?(?:up)?(?= ?(?:soil|earth|ground|material|$))|fill|filling",
    "topsoil": r"top[ -]?soil",
    "paving": r"concrete|macadam|tarmac(?:adam)?|asphalt|bitmac|bituminous|paving|pavement|brickwork",
    "clay": r"clays?|black cotton",
    "silt": r"silts?|loess",
    "sand": r"sands?",
    "gravel": r"gravels?|m[ou]+rr?[ua]m|ballast|shingle",
    "cobbles": r"cobbles?|boulders?(?! clay)",
    "peat": r"peat",
    "mudstone": r"mudstone|claystone|shale|marl",
    "siltstone": r"siltstone",
    "sandstone": r"sandstone|gritstone|conglomerate|breccia",
    "limestone": r"limestone|dolomite|calcarenite",
    "chalk": r"chalk",
    "coal": r"coal|lignite",
    "rock": r"(?:bed)?rock|basalt|granite|gneiss|schist|quartzite|dolerite|slate|igneous|metamorphic|ironstone|tuff"
    r"|charnockite|phyllite|laterite|gypsum|pyroclastic",
    "void": r"void|no recovery|core loss",
}
LEGENDS = [soil.capitalize() for soil in _NOUNS]
_ADJECTIVES = {
    "clay": "clayey",
    "silt": "silty",
    "sand": "sandy",
    "gravel": "gravell?e?y",
    "cobbles": "cobbly|bouldery|boulder(?= clay)",
    "peat": "peaty|organic",
}
_LETTERS = {"G": "gravel", "S": "sand", "M": "silt", "C": "clay", "O": "peat", "P": "peat"}
_SYMBOL = r"(?:[GS][WPMC]|[MCO][LIH]|P[Tt])"
_SYMBOLS = re.compile(rf"\b{_SYMBOL}(?:\s*[-/–]\s*{_SYMBOL})*\b")
_NOUN = re.compile(r"\b(?:" + "|".join(f"({words})" for words in _NOUNS.values()) + r")\b", re.IGNORECASE)
_END_OF_THE_NAME = re.compile(r"\.\s|;|\b(?:with|containing|mixed|having|traces?|some|little|occasional)\b", re.I)
_JOINED = re.compile(r"\s*(?:and|&|/|-|or|to)\s*(?:\w+\s+){0,3}", re.IGNORECASE)
_BEHAVES_AS_FINE_PCT = 35  # BS 5930 calls a soil with this much fines a clay or silt


@dataclass(frozen=True)
class Soils:
    principal: tuple[str, ...] = ()
    secondary: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return " and ".join(self.principal).capitalize()


@lru_cache(maxsize=2048)
def soils_named(text: str) -> Soils:
    """Those in capitals, as BS 5930 writes them; else the last noun of the opening phrase; else a class's symbol."""
    nouns = list(_NOUN.finditer(text))
    if nouns and _kind(nouns[0]) in ("made ground", "topsoil") and (nouns[0].start() < 12 or nouns[0][0].isupper()):
        return Soils((_kind(nouns[0]),))
    chosen = _in_capitals(text, nouns) or _of_the_opening(text, nouns)
    if not chosen:
        symbols = _SYMBOLS.search(text)
        return _of_symbol(symbols[0]) if symbols else Soils()
    principal = tuple(dict.fromkeys(map(_kind, chosen)))
    before = text[: chosen[0].start()].rpartition(". ")[2]
    secondary = [soil for soil, word in _ADJECTIVES.items() if re.search(rf"\b(?:{word})\b", before + "clay", re.I)]
    return Soils(principal, tuple(soil for soil in secondary if soil not in principal))


def _kind(noun: re.Match[str]) -> str:
    return list(_NOUNS)[(noun.lastindex or 1) - 1]


def _in_capitals(text: str, nouns: list[re.Match[str]]) -> list[re.Match[str]]:
    capitals = [] if text.isupper() else [noun for noun in nouns if noun[0].isupper()]
    is_pair = len(capitals) > 1 and _JOINED.fullmatch(text[capitals[0].end() : capitals[1].start()])
    return capitals[: 2 if is_pair else 1]


def _of_the_opening(text: str, nouns: list[re.Match[str]]) -> list[re.Match[str]]:
    if not nouns:
        return []
    end = _END_OF_THE_NAME.search(text, nouns[0].end())
    phrase = [noun for noun in nouns if end is None or noun.start() < end.start()]
    comma = text.find(",", nouns[0].end())
    phrase = [noun for noun in phrase if comma < 0 or noun.start() < comma]
    if len(phrase) > 1 and _kind(phrase[-1]) == "rock":  # "sandstone rock"
        phrase.pop()
    is_pair = len(phrase) > 1 and _JOINED.fullmatch(text[phrase[-2].end() : phrase[-1].start()])
    return phrase[-2 if is_pair else -1 :]


def _of_symbol(symbols: str) -> Soils:
    parts = re.findall(_SYMBOL, symbols)
    if parts[0][0] == "O":
        return Soils(("silt",) if parts[0] == "OL" else ("clay",), ("peat",))
    principal = tuple(dict.fromkeys(_LETTERS[part[0]] for part in parts))
    secondary = dict.fromkeys(_LETTERS[part[1]] for part in parts if part[1] in "MC")
    return Soils(principal[:2], tuple(soil for soil in secondary if soil not in principal))


def soils_of(stratum: Stratum) -> Soils:
    """What to hatch it as."""
    from_legend = soils_named(stratum.legend)
    return from_legend if from_legend.principal else soils_named(stratum.description)


def is_cohesionless(stratum: Stratum) -> bool:
    """False only where it is known to be clay, peat or rock."""
    principal = set(soils_of(stratum).principal)
    return not principal or bool(principal & {*COARSE, "silt", "cobbles", "made ground"})


def contradiction(stratum: Stratum, symbol: str, fines_pct: float | None, *, is_by_behaviour: bool) -> str:
    """What the stratum is described as, where a sample of this class cannot be that. `is_by_behaviour`: BS 5930."""
    found = re.findall(_SYMBOL, symbol)
    if not found:
        return ""
    if stated := _SYMBOLS.search(stratum.description):
        return "" if set(re.findall(_SYMBOL, stated[0].upper())) & set(map(str.upper, found)) else stated[0]
    described = soils_named(stratum.description)
    if not described.principal:
        described = soils_named(stratum.legend)
    principal = set(described.principal)
    if not principal or principal - {*FINE, *COARSE, "peat"}:
        return ""  # fill and rock may yield any soil
    classes = {_LETTERS[part[0]] for part in found}
    family = FINE if classes <= FINE else COARSE
    if "peat" in classes:
        agrees = bool(principal - COARSE)
    elif principal & family:
        agrees = bool(classes & {*principal, *described.secondary})
    else:
        agrees = is_by_behaviour and bool(principal & FINE) and (fines_pct or 0) >= _BEHAVES_AS_FINE_PCT
    return "" if agrees else described.name.lower()
