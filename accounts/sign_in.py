"""The one check of a password and authenticator code, for the sign-in page and the token route alike."""

from django.contrib.auth import authenticate, user_login_failed
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django_otp import verify_token

from accounts.models import User
from accounts.services import authenticator

LOCKED_OUT = "There have been too many failed attempts. Try again in 15 minutes, or ask the laboratory's manager."


def check_credentials(request: HttpRequest, username: str, password: str, code: str) -> User:
    user = authenticate(request, username=username, password=password)
    if user is None:
        raise ValidationError("The username or the password is wrong.")
    if device := authenticator(user):
        if not code:
            raise ValidationError({"code": "Enter the code from your authenticator app as well."})
        if not verify_token(user, device.persistent_id, code.replace(" ", "")):
            user_login_failed.send(__name__, credentials={"username": username}, request=request)
            raise ValidationError({"code": "This code is wrong or has been used. Wait for the next one."})
    return user
