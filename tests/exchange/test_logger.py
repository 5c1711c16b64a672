"""A logger's file, taken into an open worksheet."""

import io
import re
from html import unescape

import pytest

from accounts.models import AuditEntry
from soilcalc.layout import flatten, layout
from tests.cast import SHARED, fresh, needs_shared, signed_in, words_on
from tests.exchange.files import take
from tests_app.models import TestRecord

SIZE = {"diameter_mm": "38", "length_mm": "76", "cell_pressure_kpa": "300", "back_pressure_kpa": "200"}
STAGES = """\
"Job reference","A1"
"Initial Height (mm)","76"
"Stage Number","Radial Pressure (kPa)","Load Cell (kN)","Pore Pressure (kPa)","Axial Displacement (mm)"
"1","300","0.010","200","1.00"
"2","300","0.020","200","1.50"
"2","300","0.120","230","3.50"
"2","300","0.110","240","9.10"
"""


class Logger:
    """The page, as a browser would send it back."""

    def __init__(self, lab, test, content, name="log.csv"):
        self.browser, self.test = signed_in(lab.technician), test
        file = io.BytesIO(content.encode() if isinstance(content, str) else content)
        file.name = name
        self.see(self.browser.post(f"/import/logger/{test.pk}/", {"file": file}, follow=True))

    def see(self, page):
        self.url = page.redirect_chain[-1][0] if page.redirect_chain else getattr(self, "url", "")
        self.page, self.words = page, words_on(page)
        return self

    def send(self, **changes):
        html = " ".join(self.page.text.split())
        values = {"heading": list(map(unescape, re.findall(r'name="heading" value="([^"]*)"', html)))}
        for tag in re.findall(r"<input [^>]*>", html):
            name, value = re.search(r'name="([^"]+)"', tag)[1], re.search(r'value="([^"]*)"', tag)
            if name != "heading" and ("checkbox" not in tag or " checked" in tag):
                values[name] = unescape(value[1]) if value else "on" * ("checkbox" in tag)
        for name, options in re.findall(r'<select name="([^"]+)"(.*?)</select>', html):
            found = re.findall(r'<option(?: value="([^"]*)")?\s*(selected)?\s*>([^<]*)', options)
            value, _, text = next((one for one in found if one[1]), found[0])
            values[name] = unescape(value or (text if name.startswith("unit") and "assumed" not in text else ""))
        values |= {name.replace("_", "-") if name[-1].isdigit() else name: value for name, value in changes.items()}
        return self.see(self.browser.post(self.url, values, follow=True))


def triaxial(lab, kind="CU", **specimen):
    return lab.draft("triaxial", {"kind": kind, "specimens": [SIZE | specimen]})


def test_one_stage_of_a_loggers_file_is_matched_converted_and_zeroed_on_request(lab):
    test = triaxial(lab)
    page = Logger(lab, test, STAGES).send(stage_column="Stage Number", stage="2")
    assert "“Load Cell (kN)” starts at 0.020. If the logger was not zeroed" in page.words
    assert "Pore Pressure (kPa)” starts" not in page.words
    assert "trials" not in fresh(test).readings["specimens"][0]
    page.send(zero_2="on", zero_4="on", take="", save_mapping="Our logger")
    (specimen,) = fresh(test).results["specimens"]
    # 100 N at 2 mm, on 1134.1 mm² × 76 / 74
    assert (specimen["deviator_stress_kpa"], specimen["pore_pressure_kpa"]) == (pytest.approx(85.854, abs=0.001), 230)
    assert "zeroed: Load Cell (kN), Axial Displacement (mm)" in AuditEntry.objects.order_by("number").last().reason

    again = Logger(lab, triaxial(lab), STAGES)
    assert "read by the saved mapping “Our logger”" in again.words
    assert "starts at" not in again.words


@pytest.mark.parametrize(
    "text",
    [
        "Deformation\tLoad\nmm\tN\n0\t0\n2\t100\n4\t90\n",
        "Deformation (mm);Load (kN)\n0,0;0,000\n2,0;0,100\n4,0;0,090\n",
        "Deformation,Load,\n0,0,\n2,100,\n4,90,\n",
        "Deformation (mm)  Load (N)\n 0   0\n 2   100\n 4   90\n",
        "Clock,Deformation,Load,Pore pressure\n9:00,0,0\n9:05,2,100\n9:10,4,90\nTotal,6,190\n",
    ],
    ids=["units row", "decimal commas", "trailing comma", "spaces", "an empty column and a total"],
)
def test_the_usual_layouts_need_no_matching(lab, text):
    test = triaxial(lab)
    Logger(lab, test, text).send(take="")
    assert fresh(test).reported["specimens"][0]["deviator_stress_kpa"] == "86"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Deformation,Load\n0,0\n1,5\n2,6\n3,ERR\n", "Row 5, “Load”: “ERR” is not a number."),
        ("Deformation,Load\n0,-3\n1,5\n2,6\n", "Reading 1, axial load: Cannot be negative."),
        ("Deformation,Load (kPa)\n0,0\n1,5\n2,6\n", "no unit of axial load"),
        ("0,0\n1,5\n2,6\n", "Say which reading each column holds."),
    ],
)
def test_a_fault_is_named_and_the_sheet_is_left_as_it_was(lab, text, message):
    test = triaxial(lab)
    assert message in Logger(lab, test, text).send(take="").words
    assert fresh(test).version == test.version


def test_a_file_with_no_readings_a_stale_page_and_a_locked_test_are_refused(lab):
    test = triaxial(lab)
    assert "no rows with two or more numbers" in Logger(lab, test, "Dear sir,\nplease find").words
    page = Logger(lab, test, STAGES)
    lab.save(test, {"kind": "CD"})
    assert "changed this after you opened it" in page.send(take="").words
    assert "so its readings cannot be changed" in Logger(lab, lab.submitted("triaxial"), STAGES).words


def test_a_long_series_stays_on_the_server_while_the_rest_of_the_sheet_is_changed(lab):
    test = triaxial(lab)
    Logger(lab, test, "Deformation,Load\n" + "".join(f"{row / 200},{min(row, 100)}\n" for row in range(3000))).send(
        take=""
    )
    browser, test = signed_in(lab.technician), fresh(test)
    page = browser.get(test.get_absolute_url()).text
    (box,) = re.findall(r'name="specimens.0.trials"[^>]*>([^<]*)', page)
    assert box.startswith("3,000 rows are stored.")
    cells = flatten(layout(test.definition.readings), test.readings) | {"specimens.0.trials": box}
    changed = cells | {"specimens.0.cell_pressure_kpa": "350", "version": test.version}
    assert browser.post(f"/tests/{test.pk}/save/", changed).json()["complete"]
    assert fresh(test).readings["specimens"][0] == test.readings["specimens"][0] | {"cell_pressure_kpa": "350"}


@needs_shared
@pytest.mark.slow
def test_real_triaxial_files_come_in(lab):
    folder = SHARED / "data" / "strength"
    size = {"diameter_mm": "100.95", "length_mm": "200", "back_pressure_kpa": "70"}
    for name, cell_kpa in (("cu_100", 170), ("cu_200", 270), ("cu_400", 470), ("cd_100", 170)):
        test = triaxial(lab, name[:2].upper(), **size, cell_pressure_kpa=cell_kpa)
        content = (folder / f"cismid_{name}kpa.csv").read_bytes()
        third = (
            {"column_2": "pore_pressure_kpa"}
            if "cu" in name
            else {"column_2": "volume_change_cm3", "zero_2": "on", "negate_2": "on"}
        )
        page = Logger(lab, test, content).send(column_0="deformation_mm", column_1="load_n", **third)
        page.send(unit_1="kN", take="")
        rows = [list(map(float, line.split(","))) for line in content.decode("utf-8-sig").split()]
        volume_mm3 = 3.14159265 * 100.95**2 / 4 * 200
        lost_mm3 = [1000 * (60 - row[2]) * ("cd" in name) for row in rows]
        stresses = [
            1e6 * row[1] * (200 - row[0]) / (volume_mm3 - lost) for row, lost in zip(rows, lost_mm3, strict=True)
        ]
        assert fresh(test).results["specimens"][0]["deviator_stress_kpa"] == pytest.approx(max(stresses), rel=0.01)

    drained = {
        "column_4": "volume_change_cm3",
        "column_5": "load_n",
        "column_6": "pore_pressure_kpa",
        "column_7": "deformation_mm",
    }
    zeroing = {"zero_4": "on", "negate_4": "on", "zero_5": "on", "zero_7": "on"}
    undrained = {"column_3": "pore_pressure_kpa", "column_4": "load_n", "column_5": "deformation_mm"}
    for name, kind, columns, more in (("CU", "CU", undrained, {}), ("D-dicht", "CD", drained, zeroing)):
        specimens = [{"diameter_mm": "50", "length_mm": "119", "cell_pressure_kpa": "2000"}] * 3
        test = lab.draft("triaxial", {"kind": kind, "specimens": specimens})
        page = Logger(lab, test, (folder / f"minisoillab_Triax-{name}_01.xlsx").read_bytes(), "log.xlsx")
        page.send(**columns, **more)
        for _ in specimens:
            page.send(take="")
        assert [len(one.get("trials", ())) > 100 for one in fresh(test).readings["specimens"]] == [True] * 3, page.words
        assert fresh(test).results, page.words


@needs_shared
@pytest.mark.slow
def test_real_oedometer_files_come_in(lab):
    folder = SHARED / "data" / "oedometer"
    ring = {"diameter_mm": "63.5", "height_mm": "18.2205", "initial_void_ratio": "1", "initial_dial": "0"}
    test = lab.draft("consolidation", ring | {"dial_direction": "falling", "steps": [{"stress_kpa": "100"}]})
    page = Logger(lab, test, (folder / "groundhog_load_step.csv").read_bytes()).send(take="")
    assert "Step 1 now has 218 rows" in page.words, page.words
    (step,) = fresh(test).results["steps"]
    assert (step["cv_root_m2_yr"], step["cv_log_m2_yr"]) == pytest.approx((6.298, 4.757), rel=0.2)  # its author's

    names = {"*": {"names": {"borehole": "BH9", "depth_top_m": "3"}}}
    report = take((folder / "pysigmap_oedometer.csv").read_bytes(), "oedometer.csv", sheets=names)
    assert report["problems"] == []
    test = TestRecord.objects.get(sample__borehole__name="BH9")
    lab.save(test, test.readings | ring | {"initial_void_ratio": "0.775189516", "virgin_from_kpa": "1000"})
    assert test.results["compression_index"] == pytest.approx(0.2275496, rel=0.001)  # pySigmaP's own
