import pytest

from samples.models import Sample
from tests.cast import signed_in


def open_grid(lab, **cells):
    client = signed_in(lab.technician)
    address = f"/projects/{lab.project.pk}/register/"
    token = client.get(address).context["token"]
    form = {"token": token, "rows.0.borehole_name": "BH1"} | cells
    return lambda **changes: client.post(address, form | changes, follow=True)


@pytest.mark.parametrize("reference", ["", "007"])
def test_a_form_sent_twice_registers_once_and_says_so(lab, reference):
    send = open_grid(lab, **{"rows.0.client_reference": reference})
    assert "sent twice" not in send().text
    assert "sent twice are registered once" in send().text
    assert Sample.objects.count() == 1


def test_like_rows_and_like_forms_are_separate_samples(lab):
    open_grid(lab, **{"rows.1.borehole_name": "BH1"})()
    open_grid(lab)()
    assert Sample.objects.count() == 3


def test_a_row_added_after_going_back_is_the_only_one_registered(lab):
    send = open_grid(lab)
    send()
    send(**{"rows.1.borehole_name": "BH2"})
    assert sorted(Sample.objects.values_list("borehole__name", flat=True)) == ["BH1", "BH2"]
