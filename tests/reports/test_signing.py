import re

import typst

from accounts.models import Laboratory
from reports import seal


def test_every_object_of_a_sealed_file_starts_a_line(lab, tmp_path):
    source = tmp_path / "page.typ"
    source.write_text("A page")
    sealed = seal.seal(typst.compile(str(source)), seal.current_key(Laboratory.current()), "Issued")
    assert sealed.count(b"%%EOF") == 2
    assert not re.search(rb"%%EOF[^\r\n]", sealed)
