"""The families of standards that a project can work to."""

from enum import StrEnum


class Standard(StrEnum):
    IS = "IS"
    ASTM = "ASTM"
    BS = "BS"
    AASHTO = "AASHTO"  # for classification only


TEST_STANDARDS = (Standard.IS, Standard.ASTM, Standard.BS)


def references(*, IS: str, ASTM: str = "", BS: str = "") -> dict[Standard, str]:
    """The document that a method follows in each family; the Indian one where a family has none."""
    return {Standard.IS: IS, Standard.ASTM: ASTM or IS, Standard.BS: BS or IS}
