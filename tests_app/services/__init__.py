"""Every change to a test, for pages, API and imports alike."""
