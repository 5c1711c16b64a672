"""Pages for the bench."""
