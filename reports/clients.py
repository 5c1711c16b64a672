"""Putting right a project that was certified to the wrong company."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError

from accounts import records
from accounts.audit import audited
from accounts.models import Client, Role, User
from reports import services
from reports.models import Certificate
from samples.models import Project


@dataclass
class Reissue:
    withdrawn: list[Certificate]
    issued: list[Certificate]
    held_back: list[str]  # why each of the others could not be issued afresh


@audited()
def correct_client(
    project: Project, *, client: Client, by: User, site: str, reason: str, seen_version: int | None = None
) -> Reissue:
    """Withdraw what the other company was given, which ends its access, and issue each afresh under a new number."""
    records.require_role(by, Role.ENGINEER)
    reason = records.require_reason(reason)
    is_changed = records.change(project, {"client": client}, by=by, seen_version=seen_version, reason=reason)
    list(project.samples.select_for_update(no_key=True).only("pk").order_by("number"))
    wrong = project.current_certificates().exclude(client=client)
    reissue = Reissue(list(wrong), [], [])
    if not is_changed and not reissue.withdrawn:
        raise ValidationError({"client": "This is already the project's client."})
    for old in sorted(reissue.withdrawn, key=lambda one: bool(one.chosen.only)):  # a supplement names the other
        services.withdraw(old, by=by, reason=reason)
        try:
            new = services.issue(
                old.kind, project, list(old.samples.all()), by=by, site=site, remarks=old.remarks, contents=old.chosen
            )
        except ValidationError as refusal:
            reissue.held_back.append(f"In place of {old.number}: {' '.join(refusal.messages)}")
        else:
            reissue.issued.append(new)
    return reissue
