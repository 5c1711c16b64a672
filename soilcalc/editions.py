"""The standards that a reference names, and citing each with its edition."""

import re
from collections.abc import Iterator, Mapping

from soilcalc.classification.systems import SYSTEMS
from soilcalc.registry import orderable_methods

_PART = r"\(Part \d+[^()]{0,12}\)"
_STANDARD = re.compile(
    rf"\bIS \d+(?: {_PART})?|{_PART}|\b(?:ASTM )?D\d{{3,4}}\b|\bBS(?: EN ISO)? \d+(?:-\d+)?|\bAASHTO [MT] \d+"
)


def _named(reference: str) -> Iterator[tuple[str, int]]:
    """Each standard's full name, and where it ends. “D4253 and D4254” and “(Part 7), (Part 8)” each name two."""
    series = ""
    for found in _STANDARD.finditer(reference):
        name = found[0]
        if name.startswith("IS "):
            series = name.partition(" (")[0]
        elif name.startswith("("):
            name = f"{series} {name}"
        elif name.startswith("D"):
            name = f"ASTM {name}"
        yield name, found.end()


def standards() -> dict[str, list[str]]:
    """Every standard that a document can cite, with what it is cited for."""
    uses = [(reference, method.title) for method in orderable_methods() for reference in method.references.values()]
    uses += [(system.title, "Classification") for system in SYSTEMS.values()]
    found: dict[str, list[str]] = {}
    for reference, title in uses:
        for name, _ in _named(reference):
            if title not in found.setdefault(name, []):
                found[name].append(title)
    return dict(sorted(found.items(), key=lambda item: re.sub(r"\d+", lambda digits: digits[0].zfill(6), item[0])))


def cite(reference: str, editions: Mapping[str, str]) -> str:
    """As each body writes it: IS 2720 (Part 5):1985, ASTM D4318-17e1."""
    for name, end in reversed(list(_named(reference))):
        if edition := editions.get(name):
            joint = "-" if name.startswith(("ASTM", "AASHTO")) else ":"
            reference = f"{reference[:end]}{joint}{edition}{reference[end:]}"
    return reference
