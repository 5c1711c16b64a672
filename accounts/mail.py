"""E-mail, queued with the change that causes it and sent by the worker: a mail fault never fails that change."""

import smtplib
from base64 import b64encode
from datetime import timedelta
from uuid import UUID

from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from accounts.models import Laboratory, Mail, User

MOST_ATTEMPTS = 10


def queue_mail(laboratory: Laboratory, to: str, subject: str, body: str, about: UUID | None = None) -> bool:
    if not (laboratory.smtp_host and to):
        return False
    Mail.objects.create(
        to=to, subject=" ".join(subject.split())[:300], body=f"{body}\n\n{laboratory.name}\n", about=about
    )
    return True


def password_path(user: User) -> str:
    """Good once, for three days."""
    arguments = [urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    return reverse("password_reset_confirm", args=arguments)


def queue_password_link(laboratory: Laboratory, user: User, site: str) -> bool:
    body = (
        f"Dear {user.name},\n\nYour username at {laboratory.name} is {user.username}. "
        f"Choose your password here, within three days:\n\n{site.rstrip('/')}{password_path(user)}\n\n"
        "If you did not expect this message, you need do nothing."
    )
    return queue_mail(laboratory, user.email, f"Your sign-in at {laboratory.name}", body, user.pk)


def send_due_mail() -> None:
    now = timezone.now()
    for mail in Mail.objects.filter(next_try_at__lte=now).order_by("next_try_at")[:20]:
        later = now + timedelta(minutes=2**mail.attempts) if mail.attempts + 1 < MOST_ATTEMPTS else None
        # Claimed before sending: no two workers send it, and one that dies leaves it to be tried again.
        unclaimed = Mail.objects.filter(pk=mail.pk, attempts=mail.attempts)
        if not unclaimed.update(attempts=mail.attempts + 1, next_try_at=later):
            continue
        try:
            _send(mail, Laboratory.current())
        except (OSError, ValueError) as error:
            Mail.objects.filter(pk=mail.pk).update(error=f"{type(error).__name__}: {error}"[:500])
        else:
            Mail.objects.filter(pk=mail.pk).update(sent_at=timezone.now(), next_try_at=None, error="", body="")


def _send(mail: Mail, laboratory: Laboratory) -> None:
    if not laboratory.smtp_host:
        raise ValueError("No SMTP server is set.")
    username, password = laboratory.smtp_username, laboratory.smtp_password
    is_ascii = (username + password).isascii()
    server = EmailBackend(
        laboratory.smtp_host,
        laboratory.smtp_port,
        username if is_ascii else "",
        password if is_ascii else "",
        use_tls=laboratory.smtp_security == "starttls",
        use_ssl=laboratory.smtp_security == "tls",
        timeout=10,
    )
    with server:
        if username and password and not is_ascii:
            assert server.connection
            _sign_in_with_utf8(server.connection, username, password)
        EmailMessage(mail.subject, mail.body, laboratory.mail_from, [mail.to], connection=server).send()


def _sign_in_with_utf8(smtp: smtplib.SMTP, username: str, password: str) -> None:
    """RFC 4616 allows any character, but smtplib's own `login` sends ASCII alone."""
    smtp.ehlo_or_helo_if_needed()
    offered = smtp.esmtp_features.get("auth", "").upper().split()
    if "PLAIN" in offered:
        mechanism, answers = "PLAIN", [f"\0{username}\0{password}"]
    elif "LOGIN" in offered:
        mechanism, answers = "LOGIN", [username, password]
    else:
        raise smtplib.SMTPNotSupportedError("The server offers neither PLAIN nor LOGIN for signing in.")
    code, reply = smtp.docmd("AUTH", mechanism)
    for answer in answers:
        if code == 334:  # go on
            code, reply = smtp.docmd(b64encode(answer.encode()).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, reply)
