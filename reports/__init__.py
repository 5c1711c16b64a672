"""Sample and project reports, certificates, the client portal and verification."""
