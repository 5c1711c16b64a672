"""Typst's compiler. This file also runs by itself, as the process that typesets one long document."""

import json
import sys
from functools import cache
from pathlib import Path

import fontpkg_ibm_plex_sans
import fontpkg_noto_sans_devanagari
import fontpkg_noto_sans_tamil
import fontpkg_noto_sans_telugu
import typst

TEMPLATES = Path(__file__).parent / "typst"
FONTS = (fontpkg_ibm_plex_sans, fontpkg_noto_sans_devanagari, fontpkg_noto_sans_tamil, fontpkg_noto_sans_telugu)


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(font_paths=[str(package.ROOT / "files") for package in FONTS])


@cache
def compiler(template: str) -> typst.Compiler:
    return typst.Compiler(str(TEMPLATES / f"{template}.typ"), root=str(TEMPLATES), font_paths=_fonts())


def main() -> int:
    """`template`, `inputs` and `options` come as JSON on standard input; the file goes to standard output."""
    order = json.load(sys.stdin.buffer)
    try:
        made = compiler(order["template"]).compile(sys_inputs=order["inputs"], **order["options"])
    except typst.TypstError as error:
        sys.stderr.buffer.write(str(error).encode())
        return 1
    assert isinstance(made, bytes)
    sys.stdout.buffer.write(made)
    return 0


if __name__ == "__main__":
    sys.exit(main())
