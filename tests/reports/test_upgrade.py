"""A laboratory made by release 0.1.0, whose certificates say in their remarks what each is an example of."""

import pytest

from harness import ROOT

BACKUP = ROOT / "tests" / "fixtures" / "upgrade" / "wrong-passes-0.1.0.soilbench"
REPORT = """
import json
from accounts.jobs import no_progress
from accounts.models import Laboratory, User
from reports import amendments, services
from reports.integrity import verify
from reports.models import Certificate
from tests_app.models import SampleSummary, TestRecord
from tests_app.services import derive

def marks():
    return {one.remarks: one.facts.differences for one in Certificate.objects.filter(needs_amendment=True)}

answer = {"marked": marks(), "verdicts": {one.remarks: one.verdict for one in Certificate.objects.all()}}
derive.refresh_everything(by=None, progress=no_progress)
Certificate.objects.update(is_unchecked=True)
amendments.bring_up_to_date(Certificate.objects.all())
cores = TestRecord.objects.filter(method="core_cutter").exclude(compaction_test=None).order_by("created_at")
answer |= {
    "marked later": marks(),
    "cores": [[one.status, one.reported["compaction_pct"], one.review_flag] for one in cores],
    "outdated": derive.outdated(cores[0], Laboratory.current()),
    "overruled": SampleSummary.objects.get(sample__overrides__isnull=False).symbol,
}
old = Certificate.objects.get(remarks="Pass over a failing run")
new = services.amend(old, by=User.objects.get(username="engineer"), site="http://lab.test", reason="Judged again")
answer |= {"amended": new.verdict, "faults": verify()[0]}
TestRecord.objects.filter(pk=cores[0].pk).update(results={})
answer["faults after an edit"] = len(verify()[0])
print(json.dumps(answer))
"""


@pytest.mark.slow
def test_upgrading_marks_the_certificates_that_are_untrue_and_no_others(installation):
    installation.run("restore", BACKUP)
    found = installation.evaluate(f"exec({REPORT!r}, {{}})")
    assert found["marked"] == {
        "Pass over a failing run": [["Decision", "Pass", "Fail"]],
        "Pass with no compaction test": [["S26-00003, Decision", "Pass", "Incomplete"]],
        "Moved after issue": [["Depth", "1.50 m", "4.00 m"]],
    }
    assert found["marked later"] == found["marked"]
    assert list(found["verdicts"].values()).count("pass") == 3  # as they were printed
    # Approved results stay, of 1.984; open work takes the printed 1.98.
    assert found["cores"] == [["approved", "96.9", ""], ["approved", "98.8", ""], ["submitted", "97.1", ""]]
    assert "Degree of compaction would be 97.1, not 96.9" in found["outdated"]
    assert (found["overruled"], found["amended"]) == ("CH", "fail")
    assert (found["faults"], found["faults after an edit"]) == ([], 1)
