"""The validation report: worked examples run through the installed calculations."""

import json
import math
import platform
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import soilcalc
from accounts.models import Laboratory, User
from reports import typeset
from reports.documents import blocks, paper
from reports.models import sha256
from soilcalc.errors import Json
from soilcalc.interface import calculate
from soilcalc.layout import flatten, layout, path_label
from soilcalc.registry import all_methods

EXAMPLES = Path(__file__).with_name("worked_examples.jsonl")
TOLERANCE = 0.0001


@dataclass(frozen=True)
class Comparison:
    name: str
    expected: str
    computed: str
    agrees: bool


def examples() -> list[Json]:
    return [json.loads(line) for line in EXAMPLES.read_text(encoding="utf-8").splitlines()]


def _at(answer: Any, path: str) -> Any:
    try:
        for part in path.split("."):
            answer = answer[int(part) if part.isdigit() else part]
    except (LookupError, TypeError):
        return None
    return answer


def compare(example: Json) -> Iterator[Comparison]:
    answer = calculate({key: example[key] for key in ("method", "standard", "readings")})
    method = all_methods()[example["method"]]
    labels = {out.key: out for outputs in (*method.columns.values(), method.outputs) for out in outputs}
    labels |= {out.plain_key: out for out in method.outputs if out.plain_key and out.plain_key not in labels}
    for part in ("results", "reported"):
        for path, expected in example[part].items():
            computed, output = _at(answer, f"{part}.{path}"), labels[path.rpartition(".")[2]]
            name = f"{output.label}{f' ({output.unit})' * bool(output.unit)}"
            if part == "reported":
                yield Comparison(f"{name}, as printed", expected, str(computed), computed == expected)
            elif computed is None:
                yield Comparison(name, str(expected), "no result", False)
            else:
                yield Comparison(
                    name, str(expected), f"{computed:.6g}", math.isclose(expected, computed, rel_tol=TOLERANCE)
                )


def calculation_fingerprint() -> str:
    sources = sorted(Path(soilcalc.__file__).parent.rglob("*.py"))
    return sha256("".join(source.read_text(encoding="utf-8") for source in sources))[:16]


def _readings(example: Json) -> str:
    nodes = layout(all_methods()[example["method"]].readings)
    rows: dict[str, list[str]] = {}
    for path, value in flatten(nodes, example["readings"]).items():
        row, _, label = path_label(nodes, path).partition(", ") if "." in path else ("", "", path_label(nodes, path))
        rows.setdefault(row, []).append(label if value is True else f"{label} {value}".strip())
    return " ".join(f"{row}{': ' * bool(row)}{'; '.join(cells)}." for row, cells in rows.items())


def report(laboratory: Laboratory, by: User) -> bytes:
    content, agreed, count = [], 0, 0
    for number, example in enumerate(examples(), start=1):
        method, found = all_methods()[example["method"]], list(compare(example))
        agreed, count = agreed + sum(one.agrees for one in found), count + len(found)
        title = f"{number}. {method.title}, {example['standard']} (calculation version {method.version})"
        rows = [(one.name, one.expected, one.computed, "Pass" if one.agrees else "Fail") for one in found]
        content += blocks.notes(title, [_readings(example), f"Working: {example['working']}."])
        content.append(blocks.table("", ["Result", "Expected", "Computed", "Agrees"], rows, "wwwt"))
    outcome = f"All {count} values agree" if agreed == count else f"{count - agreed} of {count} values DO NOT AGREE"
    opening = blocks.facts(
        [("Outcome", outcome), ("Examples", number), ("Tolerance", f"{TOLERANCE:.2%}; printed text must be identical")],
        [
            ("SoilBench", soilcalc.__version__),
            ("Code fingerprint", calculation_fingerprint()),
            ("Python", platform.python_version()),
        ],
    )
    document = paper.letterhead(
        laboratory,
        "Validation report",
        f"SoilBench {soilcalc.__version__}",
        laboratory.today(),
        names_accreditation=False,
    )
    return typeset.archival_pdf(
        document
        | {
            "blocks": [opening, *content],
            "signatures": [
                paper.signature("Run by", by.name),
                paper.signature("Checked by", "", "Name, signature and date"),
            ],
            "closing": "Expected values follow from the working shown, which can be repeated on a calculator. The "
            "examples use the usual settings. This report checks arithmetic, and not conformity to a standard.",
        }
    )
