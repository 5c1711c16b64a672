"""The demonstration's documents: how it prints them, a test left off a certificate, and its project report."""

from typing import TYPE_CHECKING

from accounts import services as accounts
from reports import services as reports
from reports.contents import Contents, run_key
from reports.models import Certificate
from samples.models import Project

if TYPE_CHECKING:
    from labsite.demo.story import Story

Kind = Certificate.Kind
EDITIONS = {
    "IS 1498": "1970",
    "IS 2720 (Part 2)": "1973",
    "IS 2720 (Part 3)": "1980",
    "IS 2720 (Part 4)": "1985",
    "IS 2720 (Part 5)": "1985",
    "IS 2720 (Part 6)": "1972",
    "IS 2720 (Part 7)": "1980",
    "IS 2720 (Part 8)": "1983",
    "IS 2720 (Part 10)": "1991",
    "IS 2720 (Part 14)": "1983",
    "IS 2720 (Part 16)": "1987",
    "IS 2720 (Part 28)": "1974",
    "IS 2720 (Part 29)": "1975",
    "IS 2720 (Part 40)": "1977",
}
FORMAT_NUMBERS = {"sample": "F-21/03", "field_density": "F-22/02", "project": "F-23/01", "worksheet": "F-11/04"}
PIT = {("TP1", 372395, 2046215, "561.90", None): [("1.5", "B", "river", "sieve relative_density", "approved")]}
INTRODUCTION = (
    "The client asked for the ground under the first phase of housing to be classified, and its strength assessed.\n"
    "This report gives the borehole records as they were supplied, and the tests that have been approved so far."
)
DISCUSSION = (
    "The uppermost clay is highly plastic and swells markedly. Foundations should be taken below it.\n"
    "The soils grow coarser with depth. A revision will follow when the remaining samples have been tested."
)


def set_up_printing(story: "Story") -> None:
    accounts.change_laboratory(
        by=story.manager,
        editions={standard: {"edition": edition} for standard, edition in EDITIONS.items()},
        format_numbers=FORMAT_NUMBERS,
        class_systems=["IS", "ASTM", "AASHTO"],
    )


def report_on(story: "Story", project: Project) -> None:
    _keep_the_mark(story, project)
    boreholes = project.boreholes.filter(kind="borehole").order_by("name")
    contents = Contents(
        sections=(tuple(str(borehole.pk) for borehole in boreholes),), introduction=INTRODUCTION, discussion=DISCUSSION
    )
    remarks = "An interim report: testing goes on."
    reports.issue(Kind.PROJECT, project, by=story.engineer, site=story.site, remarks=remarks, contents=contents)


def _keep_the_mark(story: "Story", project: Project) -> None:
    """The density index is outside the laboratory's scope, so it has a certificate of its own."""
    story.investigate(project, PIT, origin="alluvial", kind="trial_pit")
    sample = project.samples.get(borehole__name="TP1")
    for method in ("relative_density", "sieve"):
        contents = Contents(left_off=(run_key(sample.tests.get(method=method)),), has_annex=method != "sieve")
        reports.issue(Kind.SAMPLE, project, [sample], by=story.engineer, site=story.site, contents=contents)
