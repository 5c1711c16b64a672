from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from accounts import audit, services
from accounts.mail import password_path
from accounts.models import User


class Command(BaseCommand):
    help = "Print a link with which a user chooses a new password, for when no manager can sign in."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--no-authenticator", action="store_true", help="also turn off their authenticator app")

    @audit.audited()
    def handle(self, *, username: str, no_authenticator: bool, **options: Any) -> None:
        if (user := User.objects.filter(username=username, is_active=True).first()) is None:
            raise CommandError(f"No active user is called {username}.")
        if no_authenticator:
            services.turn_off_authenticator(user, by=None)
        audit.record("password link made", user, by=None)
        self.stdout.write(f"Open {password_path(user)} at the laboratory's address, within three days.")
