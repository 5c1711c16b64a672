"""Borehole logs and sections, the same for pages and paper."""
