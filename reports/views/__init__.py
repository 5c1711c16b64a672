"""Pages for engineers, managers, clients and the public."""
