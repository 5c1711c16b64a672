"""The form on which an engineer chooses what a document holds."""

from collections.abc import Sequence
from typing import Any

from django import forms

from accounts.models import Laboratory
from reports import choosing, every_result
from reports.contents import LAYOUT, LONGEST_TEXT, PARTS, Contents, kind_key, kind_title, run_key
from reports.documents.draft import is_in_scope
from reports.logs.log import SCALES
from reports.models import Certificate
from reports.overview import natural
from samples.ground.models import BoreholeRecord
from samples.models import Project, Sample
from soilcalc.sample import sample_outputs
from tests_app.models import SampleSummary, Status, TestRecord

Kind = Certificate.Kind
_Choices = Sequence[tuple[str, str]]


def _ticks(label: str, choices: _Choices, help_text: str = "") -> forms.MultipleChoiceField:
    widget = forms.CheckboxSelectMultiple(attrs={"class": "ticks"})
    return forms.MultipleChoiceField(label=label, choices=choices, widget=widget, required=False, help_text=help_text)


def _text(label: str, help_text: str) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 4})
    return forms.CharField(label=label, required=False, max_length=LONGEST_TEXT, widget=widget, help_text=help_text)


def _named(title: str, tests: Sequence[TestRecord], laboratory: Laboratory) -> str:
    is_outside = laboratory.accredited_methods and not all(is_in_scope(test, laboratory) for test in tests)
    return f"{title} (outside the scope)" if is_outside else title


class ContentsForm(forms.Form):
    # A box that is not ticked is not sent, so this tells a page with none ticked from a request with no choices.
    has_choices = forms.BooleanField(widget=forms.HiddenInput, initial=True, required=False)

    def __init__(
        self,
        data: Any,
        kind: str,
        project: Project,
        samples: Sequence[Sample],
        laboratory: Laboratory,
        old: Certificate | None,
        start: Contents | None = None,
    ) -> None:
        start = start or (old.chosen if old else Contents())
        super().__init__(data if "has_choices" in data else None, initial=start.as_json())
        self.elsewhere: dict[TestRecord, Certificate] = {}  # the sample's tests that are on its other certificates
        self.has_tests_to_certify = True
        if kind == Kind.SAMPLE and samples:
            self._offer_tests(samples[0], start, laboratory, old)
        elif kind == Kind.PROJECT:
            self._offer_report(project, start, laboratory)
        self.fields["has_annex"] = forms.BooleanField(label="Annex the observations", required=False)

    def _offer_tests(self, sample: Sample, start: Contents, laboratory: Laboratory, old: Certificate | None) -> None:
        tests = choosing.runs_of(sample)
        for other in choosing.other_certificates(sample, old):
            self.elsewhere |= {test: other for test in tests if other.chosen.takes(test)}
        if self.is_bound:  # as the page had them, so that sending it twice asks for the same certificate
            held = self.data.get("held", "").split()
            self.elsewhere = {test: other for test, other in self.elsewhere.items() if run_key(test) in held}
        self.fields["held"] = forms.CharField(widget=forms.HiddenInput, required=False)
        self.initial["held"] = " ".join(map(run_key, self.elsewhere))
        free = [test for test in tests if test not in self.elsewhere]
        offered = [test for test in free if test.status == Status.APPROVED or not start.takes(test)]
        self.initial["left_off"] = [run_key(test) for test in offered if not start.takes(test)]
        self.has_tests_to_certify = any(test.status == Status.APPROVED for test in free)
        if len(offered) > 1:
            choices = [(run_key(test), _named(test.run_title, [test], laboratory)) for test in offered]
            advice = "The certificate names what is left off, which can then have a certificate of its own."
            self.fields["left_off"] = _ticks("Leave off", choices, advice)

    def _offer_report(self, project: Project, start: Contents, laboratory: Laboratory) -> None:
        self._offer_kinds(project, start, laboratory)
        self.fields["introduction"] = _text("Introduction", "After the contents. Each line is a paragraph.")
        self.fields["discussion"] = _text("Discussion", "After the results.")
        self.fields["parts"] = _ticks("Parts", list(PARTS.items()))
        boreholes = sorted(
            project.boreholes.only("name", "project", "ground_level_m"), key=lambda one: natural(one.name)
        )
        names = [(str(one.pk), one.name) for one in boreholes]
        self.fields["boreholes"] = _ticks("Only these locations", names, "Tick none for all, with any added later.")
        self.initial["boreholes"] = choosing.present(start.boreholes, project, "boreholes")
        recorded = set(BoreholeRecord.objects.filter(borehole__project=project).values_list("borehole", flat=True))
        levelled = [
            (str(one.pk), one.name) for one in boreholes if one.pk in recorded and one.ground_level_m is not None
        ]
        for index in range(max(len(start.sections) + 1, 2) if len(levelled) > 1 else 0):
            advice = "" if index else "Boreholes side by side, by level. Those with a record and a level are offered."
            self.fields[f"section_{index}"] = _ticks(f"Section {index + 1}", levelled, advice)
        for index, section in enumerate(start.sections):
            self.initial[f"section_{index}"] = choosing.present(section, project, "sections")
        if recorded:
            self._offer_logs(project, start)

    def _offer_logs(self, project: Project, start: Contents) -> None:
        present = {*start.log_results, *SampleSummary.COLUMNS}
        methods = TestRecord.objects.filter(sample__project=project).values_list("method", flat=True).distinct()
        present |= {key for method in methods for key in TestRecord(method=method).definition.gives}
        outputs = [sample_outputs()[key] for key in every_result.tabled() if key in present]
        choices = [(output.key, output.label) for output in outputs if output.rounding]
        self.fields["log_results"] = _ticks(
            "On the logs", choices, "Three columns; water content and limits share one."
        )
        self.fields["log_scale"] = forms.TypedChoiceField(
            label="Scale of the logs",
            choices=[("", "1:50, or 1:25 for a shallow pit"), *((scale, f"1:{scale}") for scale in SCALES)],
            coerce=int,
            empty_value=None,
            required=False,
        )

    def _offer_kinds(self, project: Project, start: Contents, laboratory: Laboratory) -> None:
        tests = TestRecord.objects.filter(sample__project=project, status=Status.APPROVED)
        by_kind: dict[str, list[TestRecord]] = {}
        for values in tests.values("method", "standard", "other_laboratory").distinct():
            test = TestRecord(**values)
            by_kind.setdefault(kind_key(test), []).append(test)
        choices = {key: _named(kind_title(alike[0]), alike, laboratory) for key, alike in by_kind.items()}
        choices = dict(zip(start.left_off, start.left_off_titles, strict=True)) | choices
        if len(choices) > 1:
            self.fields["left_off"] = _ticks("Leave off", sorted(choices.items(), key=lambda choice: choice[1]))

    @property
    def held(self) -> tuple[str, ...]:
        return tuple(map(run_key, self.elsewhere))

    def contents(self) -> Contents | None:
        """None unless choices were sent, and are valid."""
        if not self.is_valid():
            return None
        values = {name: value for name, value in self.cleaned_data.items() if name not in ("has_choices", "held")}
        sections = [values.pop(name) for name in list(values) if name.startswith("section_")]
        values["sections"] = [section for section in sections if section]
        values["left_off"] = [*values.get("left_off", ()), *self.held]
        return Contents.read({"layout": LAYOUT, **values})
