"""The liquid limit after oven drying, which falls sharply in an organic soil."""

from dataclasses import replace
from typing import Any

from soilcalc.errors import Json
from soilcalc.method import Method, Run
from soilcalc.methods import casagrande, cone_penetration

KEY = "oven_dried_liquid_limit_pct"
_WORDS = r"oven.?dr(y|ied) (liquid limit|ll)|liquid limit\W+oven.?dr(y|ied)"


def after_oven_drying(natural: Method[Any]) -> Method[Any]:
    def calculate(readings: Any, run: Run) -> Json:
        results = natural.calculate(readings, run)
        run.texts = {key.replace("liquid_limit_pct", KEY): text for key, text in run.texts.items()}
        return results | {KEY: results["liquid_limit_pct"]}

    return replace(
        natural,
        key=f"{natural.key}_oven_dried",
        title=natural.title.replace("Liquid limit", "Oven-dried liquid limit"),
        calculate=calculate,
        outputs=(replace(natural.outputs[0], key=KEY, label="Oven-dried liquid limit", listed_as="", headline=False),),
        gives=(KEY,),
        lists_its_result=False,
        ags=None,
        schedule=natural.schedule and replace(natural.schedule, words=_WORDS),
        formula=f"As `{natural.key}`, on oven-dried soil. Under 0.75 of the natural limit, the soil is organic.",
    )


BY_CUP = after_oven_drying(casagrande.METHOD)
BY_CONE = after_oven_drying(cone_penetration.METHOD)
