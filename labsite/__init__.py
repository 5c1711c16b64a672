"""Settings, URLs, the command line and the demonstration laboratory."""
