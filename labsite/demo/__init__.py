"""A demonstration laboratory. Every name and reading in it is invented."""
