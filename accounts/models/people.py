"""Users, their roles, and the client companies."""

import hashlib
import uuid

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from accounts.models.base import KeptQuerySet, Record


class Role(models.TextChoices):
    TECHNICIAN = "technician"
    ENGINEER = "engineer"
    MANAGER = "manager"
    CLIENT = "client"


STAFF = (Role.TECHNICIAN, Role.ENGINEER, Role.MANAGER)


class Client(Record):
    name = models.CharField(max_length=200)
    address = models.TextField(blank=True, max_length=500)
    email = models.EmailField("e-mail", blank=True, help_text="Told of each certificate, as are the client's users.")

    objects = KeptQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"), name="client_name", violation_error_message="There is already a client of this name."
            )
        ]

    def __str__(self) -> str:
        return self.name


class Users(BaseUserManager["User"]):
    _queryset_class = KeptQuerySet

    def at_bench(self) -> models.QuerySet["User"]:
        return self.filter(models.Q(is_technician=True) | models.Q(is_engineer=True), is_active=True)


class User(Record, AbstractBaseUser):
    """There is no superuser: what a person may do follows from their roles alone."""

    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField("full name", max_length=150)
    designation = models.CharField(max_length=100, blank=True, help_text="Printed under the name on certificates.")
    email = models.EmailField("e-mail", blank=True)
    is_technician = models.BooleanField("technician", default=False, help_text="Enters readings.")
    is_engineer = models.BooleanField("engineer", default=False, help_text="Approves tests and issues certificates.")
    is_manager = models.BooleanField("manager", default=False, help_text="Runs settings, users and equipment.")
    client = models.ForeignKey(
        Client,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="users",
        verbose_name="client of",
        help_text="Gives the client role: they see this company's certificates.",
    )
    is_active = models.BooleanField("may sign in", default=True)
    signature = models.ForeignKey("accounts.Image", models.PROTECT, null=True, blank=True, related_name="+")

    objects = Users()
    USERNAME_FIELD = "username"

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"), name="username", violation_error_message="This username is taken."
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        super().clean()
        if not self.roles:
            raise ValidationError("Give this person a role, or a client company.")

    @property
    def roles(self) -> list[Role]:
        held = (self.is_technician, self.is_engineer, self.is_manager, self.client_id is not None)
        return [role for role, holds in zip(Role, held, strict=True) if holds]

    def has_role(self, *roles: Role) -> bool:
        return self.is_active and any(role in roles for role in self.roles)

    @property
    def is_lab_staff(self) -> bool:
        return self.has_role(*STAFF)


class ApiToken(models.Model):
    """Only the key's hash is kept; the key is shown once."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    key_sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    last_used_on = models.DateField(null=True)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def digest(key: str) -> str:
        return hashlib.sha256(key.encode()).hexdigest()
