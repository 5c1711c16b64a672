"""Reading the texts of a drawn sheet, with the room that each takes."""

from itertools import combinations
from xml.etree import ElementTree

from soilcalc.charts.fonts import text_width

SVG = "{http://www.w3.org/2000/svg}"


def texts(sheet):
    """Each level one as (text, left, top, right, bottom)."""
    found = []
    for element in ElementTree.fromstring(sheet).iter(f"{SVG}text"):
        if element.text and "transform" not in element.attrib:
            x, y, size = (float(element.get(name)) for name in ("x", "y", "font-size"))
            width = text_width(element.text, size) * (1.06 if element.get("font-weight") else 1)
            left = x - width * {"start": 0, "middle": 0.5, "end": 1}[element.get("text-anchor")]
            found.append((element.text, left, y - 0.8 * size, left + width, y + 0.25 * size))
    return found


def size_of(sheet):
    return [float(length) for length in ElementTree.fromstring(sheet).get("viewBox").split()[2:]]


def illegible(sheet):
    """Texts that lie on one another, or off the sheet."""
    width, height = size_of(sheet)
    boxes = texts(sheet)
    faults = [text for text, left, top, right, foot in boxes if left < 0 or top < 0 or right > width or foot > height]
    for one, other in combinations(boxes, 2):
        if one[1] < other[3] and other[1] < one[3] and one[2] < other[4] and other[2] < one[4]:
            faults.append((one[0], other[0]))
    return faults


def words(sheets):
    return " ".join(text for sheet in sheets for text, *_ in texts(sheet))
