"""Seeded damage to each kind of file. Whatever comes of it must be a report."""

import io
import json
import os
import random
import re
import zipfile

import pytest

from exchange.sheets import export
from tests.exchange.files import EXAMPLES, rows_of, take
from tests.exchange.test_spreadsheets import typed, workbook, xls

ROUNDS = int(os.environ.get("SOILBENCH_FUZZ_ROUNDS", 60))
SCRAPS = [
    b"",
    b'"',
    b",",
    b";",
    b"\n",
    b"\x00",
    b"\xff",
    b"-1",
    b"0",
    b"1e999",
    b"9" * 40,
    b"NP",
    b"#",
    b"x" * 300,
    b"<",
    b"1,234",
    b"\xc2\xb2",
    b"Pan",
    b"0.0000001",
    b"2999-01-01",
]
SEEDS = {path.name: path.read_bytes for path in sorted(EXAMPLES.glob("*.*"))} | {
    "compression.csv": lambda: export.as_csv(export.template("unconfined_compression")),
    "hydrometer.csv": lambda: export.as_csv(export.template("hydrometer")),
    "version3.ags": lambda: re.sub(
        rb'"DATA",|"TYPE",.*\n',
        b"",
        (EXAMPLES / "results.ags")
        .read_bytes()
        .replace(b'"GROUP","', b'"**')
        .replace(b'"HEADING","', b'"*')
        .replace(b'"UNIT","",', b'"<UNITS>",')
        .replace(b"LOCA", b"HOLE"),
    ),
    "sieve.xlsx": lambda: workbook(typed(rows_of("sieve.csv"))),
    "register.ods": lambda: workbook(typed(rows_of("register.csv")), "odf"),
    "register.xls": lambda: xls(typed(rows_of("register.csv"))),
}


def damaged(content, chance):
    if content.startswith(b"PK") and chance.random() < 0.9:
        source = zipfile.ZipFile(io.BytesIO(content))
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name in source.namelist():
                is_data = name.endswith(("sheet1.xml", "content.xml"))
                archive.writestr(name, damaged(source.read(name), chance) if is_data else source.read(name))
        return packed.getvalue()
    for _ in range(chance.randint(1, 3)):
        start, end = chance.choice([match.span() for match in re.finditer(rb"[\w.]+|[^\w]", content)])
        content = content[:start] + chance.choice([*SCRAPS, content[start:end] * 2]) + content[end:]
    return content[: chance.randrange(1, len(content) + 1)] if chance.random() < 0.1 else content


@pytest.mark.parametrize("name", SEEDS)
@pytest.mark.slow
def test_no_damaged_file_crashes_a_reader(db, name):
    seed, chance = SEEDS[name](), random.Random(name)
    assert take(seed, name, dry_run=True)["problems"] == []
    for _ in range(ROUNDS):
        report = take(damaged(seed, chance), name, dry_run=True)
        assert json.dumps(report, allow_nan=False)
        assert all(problem["message"] for problem in report["problems"])
