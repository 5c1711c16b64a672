"""The words for describing a sample."""


def _words(words: str) -> list[tuple[str, str]]:
    return [(word.replace(" ", "_"), word.capitalize()) for word in words.split(", ")]


BOREHOLE_KINDS = _words("borehole, trial pit, road chainage, borrow area, stockpile")
SIDES = _words("left, centre, right")
ORIGINS = _words("residual, alluvial, lacustrine, marine, aeolian, glacial till, outwash, colluvial, fill")
PARENT_ROCKS = _words("igneous, sedimentary, metamorphic")
STRUCTURES = _words("single grain, platy, prismatic, columnar, blocky, granular, crumb")
GRAIN_SHAPES = _words("bulky, flaky, needle")
ORGANIC = _words("organic, peat")
DISTURBANCES = _words("disturbed, undisturbed")

# AGS codes. An imported sample keeps whatever code its file gave it.
SAMPLE_TYPES = {
    "D": "Small disturbed",
    "B": "Bulk disturbed",
    "U": "Undisturbed tube",
    "SPTLS": "Split spoon (SPT)",
    "BLK": "Block",
    "C": "Core",
    "INSITU": "Tested in place",
}
