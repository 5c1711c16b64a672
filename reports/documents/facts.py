"""What a document states, apart from how it is worded or laid out.

A certificate needs amending when its facts are no longer those that it was issued with. So whatever a document
prints from the records must be a fact here; the stateful test fails otherwise. Keys and values are stored, and stay
the same from release to release. To add a kind of fact, add a step to reports/upgrade.py.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal

from accounts.certified import Difference
from accounts.templatetags.pages import day, metres
from reports.documents import annex
from reports.documents.ground import facts_of_places
from reports.documents.work import Kind, Work
from reports.models import Fact, sha256
from reports.overview import Row
from samples.models import Sample
from soilcalc.classification.systems import SYSTEMS
from soilcalc.conformity import Requirement
from soilcalc.display import result_rows
from soilcalc.numbers import plain
from soilcalc.sample import sample_outputs
from soilcalc.unit_systems import units_named
from tests_app.models import TestRecord
from tests_app.services.runs import findings
from tests_app.services.summaries import standing_runs

Facts = dict[str, Fact]
_Found = Iterator[tuple[str, Fact]]
DATA = "data"  # the last part of the key of a test's attached results
DECISION = "decision"
LIMIT = "limit"
DERIVED = "derived"
STATE = "state"


def facts_of(work: Work) -> Facts:
    found = [*_particulars(work), *_limits(work), *_lots(work)]
    for row in work.rows:
        prefix = "" if work.kind == Kind.SAMPLE else f"{row.sample.number}, "
        for key, fact in _sample(work, row):
            found.append((f"{row.sample.pk}/{key}", fact._replace(label=prefix + fact.label)))
    return {key: fact for key, fact in found if fact.value}


def data_key(test: TestRecord) -> str:
    return f"{test.sample_id}/{test.place[1]}/{DATA}"


def differing(issued: Mapping[str, Fact], now: Mapping[str, Fact]) -> list[str]:
    """The keys of the facts that differ."""
    return [key for key in {**issued, **now} if value_of(issued, key) != value_of(now, key)]


def value_of(facts: Mapping[str, Fact], key: str) -> str:
    return facts[key].value if key in facts else ""


def describe(keys: Iterable[str], issued: Mapping[str, Fact], now: Mapping[str, Fact]) -> list[Difference]:
    """For people: each as (what, was, is now)."""
    keys = list(keys)
    explained = {key.rpartition("/")[0] for key in keys if not key.endswith(f"/{DATA}")}
    differences = []
    for key in keys:
        if key.endswith(f"/{DATA}") and key.rpartition("/")[0] in explained:
            continue
        label = (now.get(key) or issued[key]).label
        was = issued[key].text if key in issued else ""
        is_now = now[key].text if key in now else ""
        differences.append((label, was, "Changed" if is_now == was else is_now))
    return differences


def digest(differences: Iterable[Difference]) -> str:
    return sha256(json.dumps(sorted(map(list, differences))))


def requirements(facts: Mapping[str, Fact]) -> list[Requirement]:
    """The limits that a document was judged by."""
    found = []
    for key, fact in facts.items():
        if key.startswith(f"{LIMIT}/") and " to " in fact.value:
            _, quantity, size_mm, condition, *material = key.split("/")
            bounds, _, units = fact.value.partition(" in ")
            least, most = (Decimal(bound) if bound else None for bound in bounds.split(" to "))
            size = Decimal(size_mm) or None
            found.append(Requirement(quantity, least, most, size, condition, units_named(units), *material))
    return found


def order_numbers(rows: Iterable[Row]) -> list[str]:
    """A sample's own stands before its project's."""
    return sorted({row.sample.order_number or row.sample.project.order_number for row in rows} - {""})


def samplers(rows: Iterable[Row]) -> list[str]:
    return sorted({row.sample.sampled_by or row.sample.project.sampled_by for row in rows} - {""})


def _text(label: str, text: str) -> Fact:
    return Fact(label, text, text)


def _days(label: str, days: Iterable[date | None]) -> Fact:
    """Documents give the first and the last."""
    known = sorted(set(filter(None, days)))
    ends = list(dict.fromkeys(known[:1] + known[-1:]))
    return Fact(label, " to ".join(map(day, ends)), " ".join(map(str, ends)))


def _particulars(work: Work) -> _Found:
    project, client = work.project, work.project.client
    if client:
        yield "client", Fact("Client", client.name, f"{client.pk} {client.name}")
        yield "address", _text("Address", ", ".join(client.address.splitlines()))
    yield "project", _text("Project", f"{project.name} ({project.code})")
    yield "site", _text("Site", project.site)
    if not work.rows:
        return
    yield "sampled", _days("Sampled", (row.sample.sampled_on for row in work.rows))
    yield "order", _text("Order no.", ", ".join(order_numbers(work.rows)))
    yield "sampled_by", _text("Sampled by", ", ".join(samplers(work.rows)))
    if work.kind != Kind.FIELD_DENSITY:
        yield "received", _days("Received", (row.sample.received_on for row in work.rows))
    yield "testers", _text("Tested by", ", ".join(sorted({name for test in work.tests for name in test.testers})))
    if work.kind == Kind.PROJECT:
        yield from facts_of_places(work) if work.contents.layout > 1 else _drawn_boreholes(work)


def _drawn_boreholes(work: Work) -> _Found:
    """In a report of the first layout."""
    for borehole in work.project.boreholes.exclude(easting_m=None).exclude(northing_m=None):
        position = f"{borehole.name} at {metres(borehole.easting_m)} E, {metres(borehole.northing_m)} N"
        yield f"plan/{borehole.pk}", _text("On the plan", position)
    for borehole in dict.fromkeys(row.sample.borehole for row in work.rows if row.sample.depth_top_m is not None):
        if borehole.is_logged:
            water = f"water at {metres(borehole.water_table_m)} m" if borehole.water_table_m is not None else "no water"
            yield f"log/{borehole.pk}", Fact(f"Log of {borehole.name}", water, f"log {metres(borehole.water_table_m)}")


def limit_key(requirement: Requirement) -> str:
    key = f"{LIMIT}/{requirement.quantity}/{plain(requirement.size_mm or 0)}/{requirement.condition}"
    return f"{key}/{requirement.material}" if requirement.material else key


def limit_fact(requirement: Requirement) -> Fact:
    bounds = (requirement.least, requirement.most)
    value = " to ".join("" if bound is None else f"{Decimal(bound).normalize():f}" for bound in bounds)
    if requirement.is_converted:
        value += f" in {requirement.units}"
    whose = f" for {requirement.material_name}" if requirement.material else ""
    return Fact(f"Limit{whose}: {requirement.label}", requirement.wording, value)


def _lots(work: Work) -> _Found:
    for judged in work.lots:
        lot = judged.lot
        text = f"Layer {lot.layer}, {lot.stretch}; {lot.get_rule_display()}; tests needed: {lot.least_count}"
        values = [
            lot.name,
            lot.layer,
            metres(lot.from_chainage_m),
            metres(lot.to_chainage_m),
            lot.rule,
            lot.least_count,
        ]
        yield f"{lot.pk}/lot", Fact(str(lot), text, repr(values))
        if judged.verdict:
            yield f"{lot.pk}/{DECISION}", Fact(f"{lot}, Decision", judged.verdict.label, judged.verdict.value)


def _earthworks(work: Work, sample: Sample) -> _Found:
    texts = dict(sample.earthworks_facts)
    in_metres = {"Side": f"{sample.side} {metres(sample.offset_m or None)}", "Level": metres(sample.level_m)}
    for label, text in texts.items():
        if work.kind != Kind.PROJECT or label in ("Material", "Side", "Layer"):
            yield f"earthworks/{label}", Fact(label, text, in_metres.get(label, text))


def _limits(work: Work) -> _Found:
    if work.applying:
        yield "specification", _text("Specification", work.project.specification)
    for requirement in work.applying:
        yield limit_key(requirement), limit_fact(requirement)


def _sample(work: Work, row: Row) -> _Found:
    sample, tests = row.sample, work.by_sample[row.sample.pk]
    yield "borehole", _text(sample.borehole.get_kind_display(), sample.borehole.name)
    yield "depth", Fact("Depth", sample.depth_with_unit, sample.depth)
    yield from _earthworks(work, sample)
    yield "reference", _text("Client's reference", sample.client_reference)
    if work.kind == Kind.SAMPLE:
        yield "kind", Fact("Taken from", sample.borehole.get_kind_display(), sample.borehole.kind)
        yield "type", Fact("Sample type", sample.type_name, sample.sample_type)
        yield "description", _text("Description", sample.full_description)
        yield "condition", _text("Condition", sample.condition)
    elif work.is_charted_by_chainage and any(test.reported.get("compaction_pct") for test in tests):
        yield "chainage", _text("Chainage (m)", metres(sample.borehole.chainage_m))
    if work.kind == Kind.PROJECT and work.contents.layout > 1:
        yield "type", _text("Sample type", sample.sample_type)
    for test in tests:
        for key, fact in _test(work, test):
            yield f"{test.place[1]}/{key}", fact._replace(label=f"{test.run_title}: {fact.label}")
    if work.kind != Kind.FIELD_DENSITY:
        yield from _derived(work, row, tests)
    if verdict := work.judgements[sample.pk].verdict:
        yield DECISION, Fact("Decision", verdict.label, verdict.value)


def _test(work: Work, test: TestRecord) -> _Found:
    for line in result_rows(test.definition.outputs, test.reported):
        text = f"{line['text']} {line['unit']}".strip()
        yield line["key"], Fact(line["label"], text, test.reported.get(line["key"]) or "")
    yield "tested_on", _days("Date of test", [test.tested_on])
    yield "rerolled", _text("Tested", f"{test.rolling_name} {test.request_number}".strip())
    yield "specimen", _text("Specimen", test.specimen)
    yield "deviations", _text("Deviations", test.deviations)
    yield "variants", _text("Method", ", ".join(test.variants))
    yield "self_approved", _text("Approved by its tester", "Yes" if test.self_approved else "")
    choices = sorted(f"{path} {one['value']} {one['by']} {one['reason']}" for path, one in test.choices.items())
    yield "choices", Fact("Reviewer's choices", " ".join(test.choice_notes()) if choices else "", "\n".join(choices))
    assumed = [value for value in test.borrowed_values() if "source" not in value]
    yield "assumed", _text("Assumed values", ", ".join(value["text"] for value in assumed))
    if offer := test.reference_density:
        yield "compared_with", Fact("Compared with", offer["title"], offer["test"])
    if work.contents.has_annex:
        yield "observations", Fact("Observations", "Annexed", annex.digest(test))
    if obstacle := work.obstacles.get(test):
        yield STATE, Fact("State", f"It {obstacle}", "unsettled")
    yield DATA, Fact("Unrounded results", "As tested", test.results_digest())


def _derived(work: Work, row: Row, tests: list[TestRecord]) -> _Found:
    summary = row.data
    outputs = [output for key, output in sample_outputs().items() if key not in summary["sources"]]
    for line in result_rows(outputs, summary["reported"]):
        if work.kind == Kind.SAMPLE or line["key"] in work.listed:
            yield (
                f"{DERIVED}/{line['key']}",
                Fact(line["label"], f"{line['text']} {line['unit']}".strip(), line["text"]),
            )
    for finding in standing_runs(summary["sources"], findings(tests), feeding_only=work.kind == Kind.SAMPLE).values():
        main = finding.method.gives[0]
        how = "chosen" if finding.is_chosen else "first"
        yield f"{DERIVED}/standing/{main}", Fact("Stands for the sample", finding.title, f"{finding.id} {how}")
    for system in work.systems:
        soil_class = summary["classes"][system]
        symbol = soil_class["symbol"] or ""
        title = {str(key): one.title for key, one in SYSTEMS.items()}[system]
        yield f"class/{system}", Fact(f"Class by {title}", f"{symbol} {soil_class['name'] or ''}".strip(), symbol)
        if overruled := soil_class.get("overruled"):
            name = soil_class["name"] if work.kind == Kind.SAMPLE else ""
            text = f"{overruled['by']}: {overruled['reason']}"
            yield f"overruled/{system}", Fact(f"Class by {title}, overruled", text, f"{text} {name}")
