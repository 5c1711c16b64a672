"""The laboratory, its people and clients, the audit trail, and what every other app builds its pages on."""
