import pytest

from accounts.forms import CalculationForm
from accounts.models import Laboratory
from samples.forms import BoreholeForm, LimitForm
from soilcalc.layout import layout
from soilcalc.registry import all_methods
from soilcalc.settings import Settings
from tests_app.earthworks_forms import FieldTestForm


def numbers_in(nodes):
    for node in nodes:
        yield from [node] if node.kind == "number" else numbers_in(node.children)


def test_no_reading_with_a_bare_number_pad_takes_a_minus():
    nodes = [node for method in all_methods().values() for node in numbers_in(layout(method.readings))]
    assert {node.keypad for node in nodes if node.name == "blank"} >= {"text"}
    for node in nodes:
        if node.keypad == "decimal":
            with pytest.raises(ValueError, match=r"negative|more than|less than|size|sieve"):
                node.quantity.read("-1")


def test_levels_coordinates_and_limits_have_a_minus_and_depths_need_none(lab):
    def keypads(form, *names):
        return {form.fields[name].widget.attrs.get("inputmode", "text") for name in names}

    assert keypads(BoreholeForm(), "ground_level_m", "easting_m", "northing_m") == {"text"}
    assert keypads(LimitForm(project=lab.project), "least", "most") == {"text"}
    assert keypads(FieldTestForm(project=lab.project), "level_m") == {"text"}
    assert keypads(FieldTestForm(project=lab.project), "offset_m") == {"decimal"}
    for node in layout(Settings):
        assert keypads(CalculationForm(instance=Laboratory.current()), node.name) == {node.keypad}
