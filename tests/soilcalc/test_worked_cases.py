import json
from pathlib import Path

import pytest

from soilcalc.interface import calculate
from tests.cast import SHARED, needs_shared


def cases(path):
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]


def assert_close(found, wanted, tolerance):
    if isinstance(wanted, dict):
        for key, value in wanted.items():
            assert_close(found[key], value, tolerance)
    elif isinstance(wanted, list):
        for one, other in zip(found, wanted, strict=True):
            assert_close(one, other, tolerance)
    elif wanted is None:
        assert found is None
    elif isinstance(wanted, str):
        assert found.casefold() == wanted.casefold()
    else:
        assert found == pytest.approx(wanted, rel=tolerance, abs=1e-6)


def assert_answers(case):
    answer, expect = calculate({key: case[key] for key in ("method", "standard", "readings")}), case["expect"]
    if expect.get("doubted"):
        assert "errors" in answer or "unusual_value" in {warning["code"] for warning in answer["warnings"]}
        return
    if "error" in expect:
        assert any(error["field"].endswith(expect["error"]) for error in answer["errors"])
        return
    assert_close(answer, {part: expect.get(part, {}) for part in ("results", "reported")}, case.get("tolerance", 0.001))
    codes = {warning["code"] for warning in answer["warnings"]}
    assert codes >= set(expect.get("warnings", ()))
    assert not codes & set(expect.get("no_warnings", ()))


@pytest.mark.parametrize("case", cases(Path(__file__).with_name("worked_cases.jsonl")), ids=lambda case: case["id"])
def test_a_worked_case_gives_its_answer(case):
    assert_answers(case)


@needs_shared
@pytest.mark.parametrize("name", ["uscs", "atterberg"])
def test_other_laboratories_published_results_are_matched(name):
    for case in cases(SHARED / "data" / f"{name}.jsonl"):
        assert_answers(case)
