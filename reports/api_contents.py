"""An engineer's choices for a document, as the API takes and gives them."""

import json
from collections.abc import Sequence
from typing import Any

from rest_framework import serializers

from accounts import api
from reports.contents import LONGEST_TEXT, PARTS, Contents, run_key
from reports.logs.log import SCALES
from reports.models import Certificate
from samples.models import Sample
from soilcalc.registry import all_methods

Kind = Certificate.Kind


class ContentsSerializer(serializers.Serializer[Any]):
    left_off = serializers.ListField(child=serializers.CharField(), source="left_off_titles", help_text="By title.")
    supplements = serializers.CharField(allow_blank=True, help_text="The certificate that left these tests off.")
    has_annex = serializers.BooleanField()
    boreholes = serializers.ListField(child=serializers.CharField())
    parts = serializers.ListField(child=serializers.CharField())
    sections = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))
    log_results = serializers.ListField(child=serializers.CharField())
    log_scale = serializers.IntegerField(allow_null=True)
    introduction = serializers.CharField(allow_blank=True)
    discussion = serializers.CharField(allow_blank=True)


class Chosen(api.Strict):
    """What a document holds. A revision keeps whatever is not given."""

    leave_off = serializers.ListField(
        child=serializers.CharField(max_length=60),
        required=False,
        max_length=200,
        help_text="For a test certificate, ids of the sample's tests. For a project report, keys of methods.",
    )
    has_annex = serializers.BooleanField(required=False, help_text="Annex the observations.")
    boreholes = serializers.ListField(
        child=serializers.UUIDField(), required=False, help_text="For a report. Empty for all."
    )
    parts = serializers.ListField(child=serializers.ChoiceField(list(PARTS)), required=False)
    sections = serializers.ListField(
        child=serializers.ListField(child=serializers.UUIDField()),
        required=False,
        help_text="The boreholes of each section.",
    )
    log_results = serializers.ListField(child=serializers.CharField(), required=False, help_text="Keys of results.")
    log_scale = serializers.ChoiceField(SCALES, required=False, allow_null=True)
    introduction = serializers.CharField(required=False, allow_blank=True, max_length=LONGEST_TEXT)
    discussion = serializers.CharField(required=False, allow_blank=True, max_length=LONGEST_TEXT)
    background = serializers.BooleanField(
        required=False, help_text="For a report: answer 202 at once, with a task to follow."
    )


def take_contents(values: dict[str, Any], kind: str, samples: Sequence[Sample], start: Contents) -> Contents | None:
    """Out of the values; None where they have no choice."""
    given = {name: values.pop(name) for name in Chosen().get_fields() if name in values and name != "background"}
    allowed = {Kind.PROJECT: given.keys(), Kind.SAMPLE: {"leave_off", "has_annex"}, Kind.FIELD_DENSITY: {"has_annex"}}
    misplaced = list(given.keys() - allowed[Kind(kind)])
    if values.get("background") and kind != Kind.PROJECT:
        misplaced.append("background")
    if misplaced:
        raise serializers.ValidationError({name: f"A {Kind(kind).label.lower()} has none." for name in misplaced})
    if not given:
        return None
    if "leave_off" in given:
        given |= {"left_off": _left_off(given.pop("leave_off"), kind, samples), "only": []}
    return Contents.read(start.as_json() | json.loads(json.dumps(given, default=str)))


def _left_off(names: Sequence[str], kind: str, samples: Sequence[Sample]) -> list[str]:
    if kind == Kind.PROJECT:
        keys = {name: name for method in all_methods() for name in (method, f"{method}:imported")}
    else:
        keys = {str(test.pk): run_key(test) for sample in samples for test in sample.tests.current()}
    if unknown := [name for name in names if name not in keys]:
        what = "method" if kind == Kind.PROJECT else "current test of this sample"
        raise serializers.ValidationError({"leave_off": f"“{unknown[0]}” is no {what}."})
    return [keys[name] for name in names]
