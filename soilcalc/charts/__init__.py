"""Charts as SVG: the same drawing on screen and on paper."""
