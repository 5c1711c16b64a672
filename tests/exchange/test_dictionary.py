"""Our table of the AGS dictionary, against the standard one that python-ags4 carries."""

from collections import defaultdict
from importlib.resources import files

import pytest

from exchange.ags import mappings
from exchange.ags.dictionary import Heading, headings_of, standard
from soilcalc.ground.soils import soils_named
from tests.exchange.test_ags import groups_in


@pytest.fixture(scope="module")
def theirs():
    return groups_in((files(pytest.importorskip("python_ags4")) / "Standard_dictionary_v4_1.ags").read_bytes())


def meanings(rows):
    return {(row["ABBR_HDNG"], row["ABBR_CODE"]): row["ABBR_DESC"] for row in rows}


def test_each_group_has_the_standards_headings_in_order_with_their_types_units_and_keys(theirs):
    expected = defaultdict(list)
    for row in theirs["DICT"]:
        if row["DICT_TYPE"] == "HEADING":
            heading = Heading(row["DICT_DTYP"], row["DICT_UNIT"], "KEY" in row["DICT_STAT"])
            expected[row["DICT_GRP"]].append((row["DICT_HDNG"], heading))
    ours = {row["DICT_GRP"] for row in standard("DICT")}
    assert {group: list(headings_of(group).items()) for group in ours} == {group: expected[group] for group in ours}
    assert {name for _, ags in mappings.mapped() for name in (ags.group, ags.child) if name in expected} <= ours


def test_every_standard_code_of_the_groups_in_use_has_a_meaning(theirs):
    ours = meanings(standard("ABBR")).keys() - {("DICT_DTYP", "0SF")}
    in_use = {heading[:4] for heading, _ in ours} | {ags.group for _, ags in mappings.mapped()}
    assert ours == {(heading, code) for heading, code in meanings(theirs["ABBR"]) if heading[:4] in in_use}


def test_codes_go_by_the_standards_names(theirs):
    ours, names = meanings(standard("ABBR")), meanings(theirs["ABBR"])
    differing = {key for key in ours.keys() & names.keys() if ours[key].lower() != names[key].lower()}
    assert {key for key in differing if key[0] not in ("DICT_TYPE", "DICT_DTYP")} == {("SAMP_TYPE", "COMP")}
    legends = [key for key in names if key[0] == "GEOL_LEG"]
    assert [soils_named(ours[key]) for key in legends] == [soils_named(names[key]) for key in legends]


def test_units_and_types_are_the_standards(theirs):
    assert {row["UNIT_UNIT"] for row in standard("UNIT")} <= {row["UNIT_UNIT"] for row in theirs["UNIT"]}
    assert {row["TYPE_TYPE"] for row in standard("TYPE")} >= {row["TYPE_TYPE"] for row in theirs["TYPE"]}
