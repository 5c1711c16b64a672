"""Where the words of a PDF stand, as Poppler reads them."""

import re
import shutil
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from html import unescape
from itertools import combinations
from typing import NamedTuple

from tests.cast import require

_WORD = re.compile(r'<word xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="(\S+)">(.*?)</word>')
_PAGE = re.compile(r'<page width="(\S+)" height="(\S+)">(.*?)</page>', re.DOTALL)
HEAD_PT, FOOT_PT, SIDE_PT = 50, 44, 40  # the margins, a little short
SLANTED = re.compile(r"[AU]?-?l?i?n?e?|[PREVIW]+")  # a slanted word's box is far larger than its letters


class Word(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    text: str

    def ink(self):
        """A font's box has room above and below its letters, which the next line may share."""
        width, height = self.right - self.left, self.bottom - self.top
        is_short = sum(map(str.isalnum, self.text)) <= 3  # its box does not show which way it runs
        is_turned = not is_short and height > 1.1 * width
        across = 0.22 * width if is_turned or is_short else 0.4
        down = 0.4 if is_turned else 0.22 * height
        return self.left + across, self.top + down, self.right - across, self.bottom - down


@dataclass
class Page:
    width: float
    height: float
    words: list[Word]

    def text(self, top=0, bottom=float("inf")):
        return " ".join(word.text for word in self.words if top <= word.top and word.bottom <= bottom)

    @property
    def head(self):
        return self.text(bottom=HEAD_PT)

    @property
    def foot(self):
        return self.text(top=self.height - FOOT_PT)

    def overlaps(self):
        cells = defaultdict(list)
        for word in self.words:
            if not SLANTED.fullmatch(word.text):
                for row in range(int(word.top // 20), int(word.bottom // 20) + 1):
                    cells[row].append((word, word.ink()))
        found = set()
        for near in cells.values():
            for (one, a), (other, b) in combinations(near, 2):
                if a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]:
                    found.add((one.text, other.text))
        return sorted(found)

    def strays(self):
        """Words in the side margins, or off the page."""
        sides = [word for word in self.words if word.left < SIDE_PT or word.right > self.width - SIDE_PT]
        return [word.text for word in sides + [word for word in self.words if word.bottom > self.height - 10]]

    def words_above(self, text):
        """Between the page's head and the lowest line with this word."""
        top = max(word.top for word in self.words if word.text == text)
        return [word.text for word in self.words if word.top > HEAD_PT and word.bottom < top]


def pages_of(pdf):
    require(shutil.which("pdftotext"), "pdftotext (poppler-utils)")
    found = subprocess.run(["pdftotext", "-bbox", "-", "-"], input=bytes(pdf), capture_output=True, check=True)
    return [
        Page(
            float(width), float(height), [Word(*map(float, box), unescape(text)) for *box, text in _WORD.findall(body)]
        )
        for width, height, body in _PAGE.findall(found.stdout.decode())
    ]


def faults_of(pdf, signed_with="Authorised"):
    """Words over one another or beyond the margins, and signatures with little above them."""
    faults = []
    pages = pages_of(pdf)
    for number, page in enumerate(pages, start=1):
        faults += [f"page {number}: “{one}” overlaps “{other}”" for one, other in page.overlaps()]
        faults += [f"page {number}: “{word}” is beyond the margins" for word in page.strays()]
        if signed_with in page.text().split() and len(page.words_above(signed_with)) < 15:
            faults.append(f"page {number}: the signatures are alone")
    if signed_with and not any(signed_with in page.text().split() for page in pages):
        faults.append("it is not signed")
    return faults
