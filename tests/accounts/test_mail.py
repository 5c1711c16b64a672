import socketserver
import threading
from base64 import b64decode

import pytest

from accounts.mail import queue_mail, send_due_mail
from accounts.models import Laboratory, Mail


class GuardedPostbox(socketserver.StreamRequestHandler):
    """Just enough SMTP to ask for a password."""

    def say(self, line):
        self.wfile.write(f"{line}\r\n".encode())

    def ask(self):
        self.say("334 ")
        return b64decode(self.rfile.readline()).decode()

    def handle(self):
        self.say("220 ready")
        for line in self.rfile:
            verb, *rest = line.decode().split()
            if verb.upper() == "EHLO":
                self.say(f"250-here\r\n250 AUTH {self.server.mechanism}")
            elif verb == "AUTH":
                first = b64decode(rest[1]).decode() if rest[1:] else self.ask()
                given = first.split("\0")[1:] if rest[0] == "PLAIN" else [first, self.ask()]
                self.say("235 welcome" if given == ["lab", self.server.password] else "535 wrong password")
            elif verb.upper() == "DATA":
                self.say("354 go on")
                self.server.received.append(b"".join(iter(self.rfile.readline, b".\r\n")))
                self.say("250 ok")
            else:
                self.say("221 bye" if verb.upper() == "QUIT" else "250 ok")


@pytest.mark.parametrize("mechanism", ["PLAIN", "LOGIN"])
@pytest.mark.parametrize(("typed", "right"), [("£5 a go", "£5 a go"), ("plain", "plain"), ("£6 a go", "£5 a go")])
def test_an_smtp_password_may_hold_any_character(lab, mechanism, typed, right):
    with socketserver.TCPServer(("127.0.0.1", 0), GuardedPostbox) as server:
        server.mechanism, server.password, server.received = mechanism, right, []
        place = {"smtp_host": "127.0.0.1", "smtp_port": server.server_address[1], "smtp_security": "none"}
        lab.settings(**place, smtp_username="lab", smtp_password=typed, mail_from="lab@example.org")
        threading.Thread(target=server.handle_request, daemon=True).start()
        queue_mail(Laboratory.current(), "client@example.org", "Ready", "It is ready.")
        send_due_mail()
    assert (len(server.received), "wrong password" in Mail.objects.get().error) == (typed == right, typed != right)
