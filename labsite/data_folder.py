"""Where an installation keeps its SQLite database, its secret key and its backups."""

import os
import secrets
from pathlib import Path

from labsite.disk import flush_to_disk


def default_data_folder() -> Path:
    """Beside `run.py` in a checkout; in the home folder for an installed package, wherever it is run from."""
    root = Path(__file__).resolve().parent.parent
    return (root if (root / "run.py").exists() else Path.home() / "SoilBench") / "data"


def write_private(path: Path, text: str, *, replace: bool = True) -> None:
    """Whole or not at all, and readable by the owner alone."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    with open(draft, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)
        flush_to_disk(file)
    try:
        if replace:
            draft.replace(path)
        else:
            os.link(draft, path)
    except FileExistsError:
        pass  # another process got there first, and its text stands
    except OSError:
        if not path.exists():  # a file system without hard links
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def secret_key(folder: Path) -> str:
    path = folder / "secret_key"
    if not path.exists():
        write_private(path, secrets.token_urlsafe(50), replace=False)
    return path.read_text().strip()
