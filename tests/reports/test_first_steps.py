import re

from tests.cast import signed_in, words_on


def to_do(lab):
    page = signed_in(lab.manager).get("/dashboard/").text
    steps = re.findall(r"<li>\s*<a [^>]+>(.*?)</a>(.*?)</li>", page.partition("To get started")[2], re.DOTALL)
    return [link for link, rest in steps if "Done" not in rest]


def test_the_checklist_asks_for_the_address_equipment_and_scope_until_a_certificate_is_out(lab):
    assert to_do(lab) == ["Give the public address", "List your equipment", "Tick your scope of accreditation"]
    lab.settings(public_url="https://lab.example.org", accredited_methods=["water_content:IS"])
    assert to_do(lab) == ["List your equipment"]
    assert "To get started" not in words_on(signed_in(lab.engineer).get("/dashboard/"))
    lab.issue()
    assert to_do(lab) == []
