"""Pages for signing in and for running the laboratory."""
