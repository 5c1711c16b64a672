import copy
import json
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from soilcalc.cross_checks import Description
from soilcalc.interface import calculate
from soilcalc.layout import flatten, layout
from soilcalc.registry import all_methods
from soilcalc.sample import Finding, summarise
from soilcalc.settings import DEFAULT_SETTINGS
from soilcalc.sheet import evaluate
from soilcalc.sieves import ready_set
from soilcalc.standards import Standard
from soilcalc.typed import nest

STANDARDS = st.sampled_from(["IS", "ASTM", "BS"])
ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3),
    max_leaves=5,
)
EXTREMES = st.sampled_from(["0", "1", "-1", "1e-9", "0.001", "1e9", "100", "25", "2.5", "1.000000001", "99.9999", ""])


@st.composite
def sieve_tests(draw):
    masses = [draw(st.integers(0, 3000)) / 10 for _ in ready_set(Standard.IS)]
    sieves = [{"size_mm": size, "retained_g": mass} for size, mass in zip(ready_set(Standard.IS), masses, strict=True)]
    return {"dry_mass_g": round(sum(masses) + draw(st.integers(1, 500)), 1), "washed": True, "sieves": sieves}


@given(sieve_tests(), st.randoms())
def test_the_order_of_the_sieves_is_irrelevant(readings, chance):
    shuffled = readings | {"sieves": chance.sample(readings["sieves"], len(readings["sieves"]))}
    first, second = (calculate({"method": "sieve", "readings": one})["results"] for one in (readings, shuffled))
    assert first | {"sieves": None} == second | {"sieves": None}


@given(sieve_tests(), st.sampled_from(["IS", "ASTM"]))
def test_fractions_sum_to_100(readings, standard):
    results = calculate({"method": "sieve", "standard": standard, "readings": readings})["results"]
    assert sum(results[f"{name}_pct"] for name in ("cobbles", "gravel", "sand", "fines")) == pytest.approx(100)
    assert sum(results[f"{name}_sand_pct"] for name in ("coarse", "medium", "fine")) == pytest.approx(
        results["sand_pct"]
    )


SYMBOLS = {
    "IS": r"[GS][WP](-[GS][MC])?|[GS][MC](-[GS]C|-[MC][LIH])?|[MC][LIH](-[MC][LIH])?",
    "ASTM": r"[GS][WP](-[GS][MC])?|[GS][MC]|GC-GM|SC-SM|[MC][LH]|CL-ML",
    "AASHTO": r"A-(1-[ab]|2-[4-7]|[3-6]|7-[56])\(\d+\)",
    "BS": r"[MC][LIHVE]",
}


@settings(max_examples=500)
@given(
    st.integers(0, 100), st.floats(0, 1), st.integers(10, 130), st.integers(5, 70), st.floats(1, 40), st.floats(0.1, 6)
)
def test_any_valid_soil_gets_one_class(fines, share, liquid, plastic, cu, cc):
    gravel = round((100 - fines) * share)
    readings = {"gravel_pct": gravel, "sand_pct": 100 - fines - gravel, "fines_pct": fines, "cu": cu, "cc": cc}
    readings |= {"liquid_limit_pct": liquid, "plastic_limit_pct": plastic}
    readings |= {"passing_2mm_pct": 100 - gravel, "passing_425um_pct": (100 - gravel + fines) / 2}
    for standard, pattern in SYMBOLS.items():
        results = calculate({"method": "classify", "standard": standard, "readings": readings})["results"]
        assert re.fullmatch(pattern, results["symbol"])
        assert results["name"]
        assert results["reasons"]
        assert results["missing"] == []


def assert_sound(method, results, standard):
    json.dumps(results, allow_nan=False)
    if method.chart and (svg := method.chart(results, Standard(standard))):
        assert "nan" not in svg
        ElementTree.fromstring(svg)


@pytest.mark.parametrize("method", all_methods().values(), ids=lambda method: method.key)
@settings(max_examples=40)
@given(data=st.data(), standard=STANDARDS)
@pytest.mark.slow
def test_no_json_crashes_a_calculation(method, data, standard):
    readings = holder = copy.deepcopy(method.example)
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not isinstance(holder[key], dict | list) or data.draw(st.booleans()):
            break
        holder = holder[key]
    holder[key] = data.draw(ANY_JSON)
    answer = calculate({"method": method.key, "standard": standard, "readings": readings})
    assert answer.keys() in ({"errors"}, {"results", "reported", "warnings"})
    json.dumps(answer, allow_nan=False)


@pytest.mark.parametrize("method", all_methods().values(), ids=lambda method: method.key)
@settings(max_examples=60)
@given(data=st.data(), standard=STANDARDS)
def test_no_typing_crashes_a_worksheet_its_chart_or_the_summary(method, data, standard):
    nodes = layout(method.readings)
    cells = flatten(nodes, method.example)
    for path in data.draw(st.lists(st.sampled_from(sorted(cells)), min_size=1, max_size=3)):
        cells[path] = data.draw(EXTREMES | st.sampled_from(sorted(map(str, cells.values()))))
    sheet = evaluate(method, nest(nodes, cells), Standard(standard))
    assert sheet.complete or sheet.errors or sheet.missing
    if sheet.outcome:
        assert_sound(method, sheet.outcome.results, standard)
        finding = Finding("1", method, sheet.outcome.results, sheet.outcome.reported)
        json.dumps(summarise([finding], Standard(standard), DEFAULT_SETTINGS, Description()), allow_nan=False)


@settings(max_examples=60)
@given(st.floats(0.3, 2), st.floats(5, 95), st.floats(2, 3), st.randoms())
def test_any_values_of_one_soil_lead_back_to_it(void_ratio, saturation_pct, gravity, chance):
    water_pct = saturation_pct * void_ratio / gravity
    soil = {"void_ratio": void_ratio, "saturation_pct": saturation_pct, "specific_gravity": gravity}
    soil |= {"water_content_pct": water_pct, "dry_density_g_cm3": gravity / (1 + void_ratio)}
    soil["bulk_unit_weight_kn_m3"] = 9.81 * gravity * (1 + water_pct / 100) / (1 + void_ratio)
    results = calculate({"method": "phase", "readings": dict(chance.sample(sorted(soil.items()), 4))})["results"]
    assert {key: results[key] for key in soil} == pytest.approx(soil, rel=1e-4)
