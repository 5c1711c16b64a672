"""SoilBench as its users run it: commands and servers in processes of their own."""

import http.client
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from http.cookies import SimpleCookie
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from harness import ROOT, free_port

PASSWORD = "scratch-laboratory-1"

# Without its bytecode, each command would compile the whole project again.
_NOT_INHERITED = ("SOILBENCH", "DJANGO", "PYTHONDONTWRITEBYTECODE")


class Installation:
    def __init__(self, folder: Path, database_url: str = "", command: Sequence[str] = (), **variables: str) -> None:
        self.folder, self.port = folder, free_port()
        self.command = list(command) or [sys.executable, str(ROOT / "manage.py")]
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
        own = {"SOILBENCH_DATA": str(folder), "DATABASE_URL": database_url, "SOILBENCH_DEMO_PASSWORD": PASSWORD}
        self.environment = inherited | own | variables

    def run(self, *arguments: object, check: bool = True, given: str = "") -> "subprocess.CompletedProcess[str]":
        command = [*self.command, *map(str, arguments)]
        done = subprocess.run(
            command,
            env=self.environment,
            cwd=self.folder.parent,
            input=given,
            capture_output=True,
            text=True,
            timeout=600,
        )
        if check and done.returncode:
            raise RuntimeError(f"{arguments} failed:\n{done.stdout}{done.stderr}")
        return done

    def evaluate(self, code: str) -> Any:
        """Run Python against its database, and read the JSON that the code prints."""
        return json.loads(self.run("shell", "--verbosity=0", "--command", code).stdout)

    @contextmanager
    def running(self, *command: str, is_web: bool = True) -> Iterator["subprocess.Popen[bytes]"]:
        with tempfile.TemporaryFile() as output:
            process = subprocess.Popen(
                command, env=self.environment, cwd=self.folder.parent, stdout=output, stderr=output
            )
            try:
                deadline = time.monotonic() + 180
                while is_web and not self.is_up():
                    if process.poll() is not None or time.monotonic() > deadline:
                        raise RuntimeError(f"{command} did not start.")
                    time.sleep(0.1)
                yield process
            finally:
                process.terminate()
                process.wait()
                output.seek(0)
                self.output = output.read().decode(errors="replace")
                sys.stderr.write(self.output if "Traceback" in self.output else "")

    def serving(self, word: str = "serve") -> Any:
        return self.running(*self.command, word, "--port", str(self.port))

    def is_up(self) -> bool:
        with suppress(OSError, http.client.HTTPException):
            return Visitor(self.port).send("GET", "/healthz")[0] == 200
        return False


class Visitor:
    """One connection to a server on this computer, with its cookies or its token."""

    def __init__(self, port: int, token: str = "", **headers: str) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=90)
        self.headers = headers | ({"Authorization": f"Token {token}"} if token else {})
        self.cookies = SimpleCookie()

    def send(
        self, verb: str, path: str, body: bytes | None = None, content_type: str = "", **headers: str
    ) -> tuple[int, bytes]:
        headers |= self.headers | ({"Content-Type": content_type} if content_type else {})
        headers["Cookie"] = "; ".join(f"{name}={cookie.value}" for name, cookie in self.cookies.items())
        if "csrftoken" in self.cookies:
            headers["X-CSRFToken"] = self.cookies["csrftoken"].value
        try:
            self.connection.request(verb, path, body, headers)
            response = self.connection.getresponse()
            content = response.read()
        except (OSError, http.client.HTTPException):
            self.connection.close()
            raise
        for cookie in response.headers.get_all("Set-Cookie", ()):
            self.cookies.load(cookie)
        return response.status, content

    def post(self, path: str, fields: dict[str, Any], **headers: str) -> tuple[int, bytes]:
        return self.send(
            "POST", path, urlencode(fields, doseq=True).encode(), "application/x-www-form-urlencoded", **headers
        )

    def api(self, verb: str, path: str, data: Any = None) -> tuple[int, Any]:
        body = None if data is None else json.dumps(data).encode()
        status, content = self.send(verb, f"/api/v1/{path}", body, "application/json")
        return status, json.loads(content) if content.startswith((b"{", b"[")) else content

    def upload(self, filename: str, content: bytes, **fields: str) -> tuple[int, Any]:
        parts = [f'name="{name}"\r\n\r\n{value}'.encode() for name, value in fields.items()]
        parts.append(f'name="file"; filename="{filename}"\r\n\r\n'.encode() + content)
        body = (
            b"".join(b"--cut\r\nContent-Disposition: form-data; " + part + b"\r\n" for part in parts) + b"--cut--\r\n"
        )
        status, answer = self.send("POST", "/api/v1/imports/", body, "multipart/form-data; boundary=cut")
        return status, json.loads(answer)

    def wait_for(self, upload: dict[str, Any], give_up: Callable[[], bool] = lambda: False) -> Any:
        """An import, once its job is over."""
        deadline = time.monotonic() + 180
        while upload.get("status") not in ("done", "failed") and not give_up():
            assert time.monotonic() < deadline, upload
            time.sleep(0.1)
            upload = upload | self.api("GET", f"imports/{upload['id']}/")[1]
        return upload

    def sign_in(self, username: str) -> "Visitor":
        assert self.send("GET", "/accounts/login/")[0] == 200
        assert self.post("/accounts/login/", {"username": username, "password": PASSWORD})[0] == 302
        return self

    def take_token(self, username: str) -> "Visitor":
        token = self.api("POST", "token/", {"username": username, "password": PASSWORD})[1]["token"]
        self.headers["Authorization"] = f"Token {token}"
        return self
