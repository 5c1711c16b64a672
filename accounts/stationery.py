"""The paper and the labels that a laboratory prints on. Lengths are in millimetres."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    title: str
    width_mm: float
    height_mm: float


@dataclass(frozen=True)
class LabelSheet:
    title: str
    paper: Paper
    width_mm: float
    height_mm: float
    across: int = 1
    down: int = 1
    gap_mm: float = 0  # between columns


A4 = Paper("A4", 210, 297)
LETTER = Paper("Letter", 215.9, 279.4)
PAPERS = {"a4": A4, "letter": LETTER}

ROLL = "roll"
# Labels stand in the middle of their sheet.
LABEL_SHEETS = {
    "a4-24": LabelSheet("24 to an A4 sheet, 63.5 × 33.9 mm", A4, 63.5, 33.9, 3, 8, 2.5),
    "a4-21": LabelSheet("21 to an A4 sheet, 63.5 × 38.1 mm", A4, 63.5, 38.1, 3, 7, 2.5),
    "a4-14": LabelSheet("14 to an A4 sheet, 99.1 × 38.1 mm", A4, 99.1, 38.1, 2, 7, 2.5),
    "a4-8": LabelSheet("8 to an A4 sheet, 99.1 × 67.7 mm", A4, 99.1, 67.7, 2, 4, 2.5),
    "letter-30": LabelSheet("30 to a Letter sheet, 2⅝ × 1 in", LETTER, 66.675, 25.4, 3, 10, 3.175),
    "letter-10": LabelSheet("10 to a Letter sheet, 4 × 2 in", LETTER, 101.6, 50.8, 2, 5, 4.763),
}
# The forms that can each have a format number. The first three are the kinds of certificate.
FORMS = {
    "sample": "Test certificate",
    "field_density": "Field density certificate",
    "project": "Project report",
    "worksheet": "Blank worksheet",
}


def paper_choices() -> list[tuple[str, str]]:
    return [(key, paper.title) for key, paper in PAPERS.items()]


def label_choices() -> list[tuple[str, str]]:
    sheets = [(key, sheet.title) for key, sheet in LABEL_SHEETS.items()]
    return [*sheets, (ROLL, "On a roll, of the size below")]


def roll(width_mm: float, height_mm: float) -> LabelSheet:
    """A label printer takes each label as a page."""
    return LabelSheet("Roll", Paper("Label", width_mm, height_mm), width_mm, height_mm)
