"""A whole laboratory in one file, for either database.

The file is a ZIP of `manifest.json`, `secret_key` and a table to each `*.jsonl`. Tables are written and read through
the models of the migrations that the manifest names, so any later release can load the file and then migrate it.
"""

import base64
import hashlib
import json
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

import soilcalc
from accounts.snapshot import consistent_read
from labsite import serials
from labsite.data_folder import write_private
from reports import upgrade

FORMAT = 1
APPS = ("accounts", "samples", "tests_app", "reports", "exchange", "otp_totp")
PASSING = ("accounts.job", "exchange.transfer")  # work in hand, of no use elsewhere
SIGNS_OF_LIFE = ("accounts_user", "accounts_auditentry", "samples_project")
Migration = tuple[str, str]


class BackupError(Exception):
    pass


def has_data() -> bool:
    with connection.cursor() as cursor:
        for table in set(SIGNS_OF_LIFE) & set(connection.introspection.table_names(cursor)):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


def _tables(executor: MigrationExecutor, migrations: Iterable[Migration]) -> dict[str, Any]:
    apps = executor.loader.graph.make_state(list(migrations), real_apps=executor.loader.unmigrated_apps).apps
    found = apps.get_models(include_auto_created=True)
    return {m._meta.label_lower: m for m in found if m._meta.app_label in APPS and m._meta.label_lower not in PASSING}


def _plain(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date) else str(value)


def write(path: Path) -> None:
    """Whole or not at all, from one consistent view, while the server runs."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive, consistent_read():
                _write_archive(archive)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _write_archive(archive: zipfile.ZipFile) -> None:
    executor = MigrationExecutor(connection)
    applied = sorted(key for key in executor.loader.applied_migrations if key[0] in APPS)
    if unknown := set(applied) - executor.loader.graph.nodes.keys():
        raise BackupError(f"This database belongs to a later release of SoilBench ({min(unknown)[1]}).")
    members = {"secret_key": [settings.SECRET_KEY.encode()]} | {
        f"{label}.jsonl": _lines(model) for label, model in _tables(executor, applied).items()
    }
    digests = {}
    for name, lines in members.items():
        digest = hashlib.sha256()
        with archive.open(name, "w", force_zip64=True) as member:
            for line in lines:
                digest.update(line)
                member.write(line)
        digests[name] = digest.hexdigest()
    manifest = {"format": FORMAT, "release": soilcalc.__version__, "made_at": timezone.now().isoformat()}
    archive.writestr("manifest.json", json.dumps(manifest | {"migrations": applied, "sha256": digests}, indent=1))


def _lines(model: Any) -> Iterator[bytes]:
    names = [field.attname for field in model._meta.concrete_fields]
    has_files = any(isinstance(field, models.BinaryField) for field in model._meta.concrete_fields)
    for row in model._base_manager.order_by("pk").values(*names).iterator(chunk_size=20 if has_files else 1000):
        yield json.dumps(row, default=_plain).encode() + b"\n"


def _checked_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    manifest = dict(json.loads(archive.read("manifest.json")))
    if manifest["format"] > FORMAT:
        raise BackupError("This backup was made by a later release of SoilBench. Upgrade first.")
    for name, sha256 in manifest["sha256"].items():
        with archive.open(name) as member:
            if hashlib.file_digest(member, "sha256").hexdigest() != sha256:  # type: ignore[call-overload]
                raise BackupError(f"This backup is damaged: {name} is not as it was written. Nothing was restored.")
    return manifest


def restore(path: Path) -> str:
    """Into an empty installation, with a warning to pass on. The whole file is checked before anything is touched."""
    if has_data():
        raise BackupError(
            "This installation already holds a laboratory. Restore into an empty data folder or database."
        )
    executor = MigrationExecutor(connection)
    try:
        archive = zipfile.ZipFile(path)
        manifest = _checked_manifest(archive)
        migrations = [(app, name) for app, name in manifest["migrations"]]
        if set(migrations) - executor.loader.graph.nodes.keys():
            raise BackupError("This backup was made by a later release of SoilBench. Upgrade first.")
        tables = _tables(executor, migrations)
        if {"secret_key", *(f"{label}.jsonl" for label in tables)} != manifest["sha256"].keys():
            raise KeyError("a table")
    except FileNotFoundError:
        raise BackupError(f"There is no file {path}.") from None
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise BackupError("This file is damaged, or is not a SoilBench backup. Nothing was restored.") from error
    if {key for key in executor.loader.applied_migrations if key[0] in APPS} - set(migrations):
        executor.migrate([(app, None) for app in APPS])
    MigrationExecutor(connection).migrate(list(dict(sorted(migrations)).items()))
    with archive, transaction.atomic(), connection.cursor() as cursor:
        for label, model in tables.items():
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
            _load(model, archive.open(f"{label}.jsonl"))
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
        if not os.environ.get("SOILBENCH_SECRET_KEY"):
            write_private(settings.DATA_FOLDER / "secret_key", archive.read("secret_key").decode())
    executor = MigrationExecutor(connection)
    executor.migrate(executor.loader.graph.leaf_nodes())
    upgrade.run()
    return serials.note_restore(manifest["made_at"])


def _load(model: Any, lines: Iterator[bytes]) -> None:
    fields = {field.attname: field for field in model._meta.concrete_fields}
    for field in fields.values():
        field.auto_now_add = field.auto_now = False  # keep the times that were stored
    has_files = any(isinstance(field, models.BinaryField) for field in fields.values())
    while batch := [json.loads(line) for line in islice(lines, 20 if has_files else 500)]:
        rows = (
            {name: None if value is None else fields[name].to_python(value) for name, value in row.items()}
            for row in batch
        )
        model._base_manager.bulk_create(model(**row) for row in rows)
