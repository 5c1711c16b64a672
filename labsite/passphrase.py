"""Where the backups' passphrase comes from. It is never an argument, which other users of a machine can read."""

import errno
import os
import sys
from getpass import getpass
from pathlib import Path

VARIABLE, FILE_VARIABLE = "SOILBENCH_BACKUP_PASSPHRASE", "SOILBENCH_BACKUP_PASSPHRASE_FILE"


def is_set() -> bool:
    return bool(os.environ.get(VARIABLE) or os.environ.get(FILE_VARIABLE))


def configured() -> str:
    """Blank for none. A file that gives none is an error, or backups would silently go unencrypted."""
    if not (path := os.environ.get(FILE_VARIABLE)):
        return os.environ.get(VARIABLE, "")
    try:
        first_line = Path(path).expanduser().read_text(encoding="utf-8-sig").partition("\n")[0]
    except (OSError, UnicodeDecodeError):
        first_line = ""
    if not first_line.strip():
        raise OSError(errno.EINVAL, f"The passphrase file {path} is missing, empty, unreadable or not UTF-8")
    return first_line


def asked(prompt: str = "Passphrase: ") -> str:
    """Unseen at a terminal; otherwise a line of standard input."""
    return getpass(prompt) if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
