from accounts.models.audit import AuditEntry, AuditHead, Counter
from accounts.models.background import Job, Mail
from accounts.models.base import Kept, Record
from accounts.models.laboratory import Image, Laboratory
from accounts.models.people import STAFF, ApiToken, Client, Role, User

__all__ = [
    "STAFF", "ApiToken", "AuditEntry", "AuditHead", "Client", "Counter", "Image", "Job", "Kept", "Laboratory", "Mail",
    "Record", "Role", "User",
]  # fmt: skip
