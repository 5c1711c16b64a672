"""Judging a sample of which some tests are left off the document."""

from collections.abc import Collection
from dataclasses import replace

from soilcalc.conformity import NOT_JUDGED, Judgement, Line


def judged_without(shown: Judgement, whole: Judgement, left_off_ids: Collection[str]) -> Judgement:
    """A limit that concerns a test left off is not judged, so leaving off a failure never makes a Pass."""
    stated = {(line["quantity"], line["limit"], line["result"]) for line in shown.lines}
    unjudged: dict[tuple[str, str], Line] = {}
    for line in whole.lines:
        is_hidden = not line["passes"] and (line["quantity"], line["limit"], line["result"]) not in stated
        if (line["test"] in left_off_ids or is_hidden) and (line["quantity"], line["limit"], None) not in stated:
            label = f"{line['label']} (not reported here)"
            blank: Line = {**line, "label": label, "result": None, "passes": None, "decision": NOT_JUDGED, "test": ""}
            unjudged.setdefault((label, line["limit"]), blank)
    return replace(shown, lines=[*shown.lines, *unjudged.values()], applying=whole.applying, set_aside=whole.set_aside)
