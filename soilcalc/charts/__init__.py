"""Charts as values (`chart`), drawn as inline SVG (`inline`) or by matplotlib (`files`)."""
