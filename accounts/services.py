"""Changes to the laboratory, its users and its clients."""

import secrets
from typing import Any

from axes.utils import reset as clear_failures
from django.core.exceptions import ValidationError
from django.dispatch import Signal
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts import audit, records
from accounts.audit import audited
from accounts.models import ApiToken, Client, Image, Laboratory, Role, User
from accounts.models.laboratory import THE_LABORATORY

calculation_changed = Signal()
laboratory_set_up = Signal()


def needs_setup() -> bool:
    return not User.objects.exists()


def setup_key() -> str:
    """The same in every web process, and of no use once the first user exists."""
    return salted_hmac("set-up", "", algorithm="sha256").hexdigest()[:32]


def _store_images(values: dict[str, Any]) -> None:
    for value in values.values():
        if isinstance(value, Image):
            value.save()


@audited()
def set_up(laboratory: dict[str, Any], manager: dict[str, Any], password: str) -> User:
    records.lock(Laboratory.objects.get_or_create(pk=THE_LABORATORY)[0])
    if not needs_setup():
        raise ValidationError("This laboratory has already been set up.")
    user = save_user(None, by=None, password=password, **manager | {"is_manager": True})
    laboratory_set_up.send(Laboratory, laboratory=change_laboratory(by=user, **laboratory), by=user)
    return user


@audited()
def change_laboratory(*, by: User | None, seen_version: int | None = None, **values: Any) -> Laboratory:
    records.require_role(by, Role.MANAGER)
    laboratory, _ = Laboratory.objects.get_or_create(pk=THE_LABORATORY)
    _store_images(values)
    if records.change(laboratory, values, by=by, seen_version=seen_version) and "calculation" in values:
        calculation_changed.send(Laboratory, by=by)
    return laboratory


@audited()
def save_client(client: Client | None, *, by: User | None, seen_version: int | None = None, **values: Any) -> Client:
    records.require_role(by, Role.MANAGER)
    return records.create_or_change(Client, client, values, by=by, seen_version=seen_version)


@audited()
def save_user(
    user: User | None, *, by: User | None, seen_version: int | None = None, password: str = "", **values: Any
) -> User:
    records.require_role(by, Role.MANAGER)
    managers = list(User.objects.select_for_update(no_key=True).filter(is_manager=True, is_active=True).order_by("pk"))
    is_new = user is None
    user = records.create_or_change(User, user, values, by=by, seen_version=seen_version)
    if managers == [user] and not user.has_role(Role.MANAGER):
        raise ValidationError("The laboratory needs one manager who can sign in.")
    if password or is_new:
        user.set_password(password or None)
        user.save(update_fields=["password"])
    if not user.is_active:
        _revoke_tokens(user, by)
    return user


@audited()
def set_signature(user: User, signature: Image | None) -> None:
    _store_images({"signature": signature})
    records.change(user, {"signature": signature}, by=user, seen_version=None)


@audited()
def set_password(user: User, password: str, *, by: User | None) -> None:
    """Whoever knew the old password loses the tokens that it bought."""
    user.set_password(password)
    user.save(update_fields=["password"])
    clear_failures(username=user.username)
    audit.record("password set", user, by=by)
    _revoke_tokens(user, by)


@audited()
def unlock(user: User, *, by: User) -> None:
    records.require_role(by, Role.MANAGER)
    clear_failures(username=user.username)
    audit.record("lock-out lifted", user, by=by)


@audited()
def create_token(user: User, name: str) -> str:
    key = secrets.token_hex(24)
    token = ApiToken.objects.create(user=user, name=name, key_sha256=ApiToken.digest(key))
    audit.record("created", token, by=user)
    return key


@audited()
def revoke_token(token: ApiToken, *, by: User | None) -> None:
    token.revoked_at = timezone.now()
    token.save(update_fields=["revoked_at"])
    audit.record("revoked", token, by=by)


def _revoke_tokens(user: User, by: User | None) -> None:
    for token in user.tokens.filter(revoked_at=None):
        revoke_token(token, by=by)


def authenticator(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user, confirmed=True).first()


@audited()
def turn_on_authenticator(device: TOTPDevice, *, by: User) -> None:
    """Tokens made without a code would otherwise go round it."""
    device.confirmed = True
    device.save()
    audit.record("authenticator turned on", by, by=by)
    _revoke_tokens(by, by)


@audited()
def turn_off_authenticator(user: User, *, by: User | None) -> None:
    if by != user:
        records.require_role(by, Role.MANAGER)
    if TOTPDevice.objects.filter(user=user).delete()[0]:
        audit.record("authenticator turned off", user, by=by)
