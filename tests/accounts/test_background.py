import socketserver
import threading
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError

from accounts import jobs
from accounts.mail import send_due_mail
from accounts.models import Job, Mail
from harness import free_port
from tests.cast import fresh, run_jobs, signed_in


class Postbox(socketserver.StreamRequestHandler):
    """Just enough SMTP to take a message."""

    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                self.server.received.append(b"".join(iter(self.rfile.readline, b".\r\n")).decode())
            self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")


def test_a_mail_failure_never_fails_the_issue_and_is_shown_and_retried(lab):
    port = free_port()
    lab.settings(smtp_host="127.0.0.1", smtp_port=port, smtp_security="none", mail_from="lab@example.org")
    certificate = lab.issue()
    send_due_mail()
    assert "Not sent" in signed_in(lab.engineer).get(certificate.get_absolute_url()).text
    assert Mail.objects.get().next_try_at is not None
    with socketserver.TCPServer(("127.0.0.1", port), Postbox) as server:
        server.received = []
        threading.Thread(target=server.handle_request, daemon=True).start()
        signed_in(lab.manager).post("/settings/mail/send/")
        send_due_mail()
    (message,) = server.received
    assert f"Subject: {certificate.number}" in message
    assert "To: client@example.org" in message
    assert Mail.objects.get().sent_at is not None


def greet(*, by, progress, name):
    if not name:
        raise ValidationError("Nobody to greet.")
    return {"message": f"Hello, {name}."}


@pytest.mark.parametrize(("name", "shown"), [("all", "Hello, all."), ("", "Nobody to greet.")], ids=["done", "failed"])
def test_a_job_shows_its_progress_and_then_its_outcome(lab, name, shown):
    job, browser = jobs.start(greet, "Greeting", by=lab.engineer, name=name), signed_in(lab.engineer)
    assert "<progress" in browser.get(job.get_absolute_url()).text
    run_jobs()
    assert shown in browser.get(job.get_absolute_url()).text


@pytest.mark.parametrize(("attempts", "status"), [(1, "done"), (3, "failed")])
def test_a_job_that_was_cut_off_is_retried_or_shown_as_failed(lab, attempts, status):
    job = jobs.start(greet, "Greeting", by=lab.engineer, name="all")
    Job.objects.update(status="running", attempts=attempts)
    jobs.revive()
    run_jobs()
    assert fresh(job).status == "running"
    Job.objects.update(heard_at=job.heard_at - timedelta(minutes=1))
    jobs.revive()
    run_jobs()
    assert fresh(job).status == status
