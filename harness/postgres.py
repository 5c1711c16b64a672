"""A private PostgreSQL. `python -m harness.postgres COMMAND...` runs a command with DATABASE_URL set to one."""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg2

from harness import free_port


def programs() -> Path | None:
    found = shutil.which("pg_ctl") or max(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"), default=None)
    return Path(found).parent if found else None


class Cluster:
    def __init__(self, folder: Path, fsync: bool) -> None:
        self.fsync = "on" if fsync else "off"
        self.folder, self.port, self.password = folder, free_port(), secrets.token_hex(12)
        self.owner = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None  # it refuses to run as root
        (folder / "password").write_text(self.password)
        if self.owner:
            shutil.chown(folder, self.owner)
        self._run(
            "initdb",
            "-D",
            "data",
            "-U",
            "soilbench",
            "-A",
            "scram-sha-256",
            "--pwfile=password",
            "-E",
            "UTF8",
            "--no-sync",
        )

    def _run(self, program: str, *arguments: str, check: bool = True) -> None:
        folder = programs()
        assert folder, "PostgreSQL is not installed."
        subprocess.run(
            [folder / program, *arguments], cwd=self.folder, user=self.owner, check=check, stdout=subprocess.DEVNULL
        )

    def start(self) -> None:
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync={self.fsync}"
        self._run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "-w", "start")

    def stop(self) -> None:
        """With no warning to anyone, as in a crash."""
        self._run("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop", check=False)

    @property
    def url(self) -> str:
        return f"postgres://soilbench:{self.password}@127.0.0.1:{self.port}/postgres"


def new_database(server_url: str) -> str:
    name = f"scratch_{secrets.token_hex(6)}"
    with closing(psycopg2.connect(server_url)) as connection:
        connection.autocommit = True
        connection.cursor().execute(f"CREATE DATABASE {name}")
    return f"{server_url.rpartition('/')[0]}/{name}"


@contextmanager
def cluster(within: Path | None = None, *, fsync: bool = True) -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory(prefix="soilbench-postgres-", dir=within) as folder:
        made = Cluster(Path(folder), fsync)
        made.start()
        try:
            yield made
        finally:
            made.stop()


if __name__ == "__main__":
    with cluster(fsync=False) as running:
        status = subprocess.call(sys.argv[1:], env=os.environ | {"DATABASE_URL": new_database(running.url)})
    sys.exit(status)
