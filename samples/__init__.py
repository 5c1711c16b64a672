"""Projects, their boreholes, and the samples taken from them."""
