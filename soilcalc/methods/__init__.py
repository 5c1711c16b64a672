"""One test method to a file. Names that start with an underscore hold what several methods share."""
