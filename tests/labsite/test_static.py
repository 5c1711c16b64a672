import re

from harness import ROOT

# What Safari 14.1 or Chrome 88 lacks. tests/browser/test_old_tablet.py runs the pages without these.
NEWER = (
    r"AbortSignal\.|\.hasOwn\(|\.requestSubmit\(|\.at\(|\.findLast|\.to(Sorted|Reversed|Spliced)\(|structuredClone"
    r"|randomUUID|\.groupBy\(|\(\?<[=!]|^await |subgrid|@container|@layer|color-mix|\d[dsl]vh"
)


def test_no_script_or_style_needs_more_than_a_five_year_old_tablet_has():
    files = [*(ROOT / "static").glob("*.css"), *(ROOT / "static" / "js").glob("*.js")]
    assert files
    found = {file.name: re.search(NEWER, file.read_text(encoding="utf-8"), re.MULTILINE) for file in files}
    assert {name: match[0] for name, match in found.items() if match} == {}
