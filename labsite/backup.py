"""A whole laboratory in one file, for either database.

The file is a ZIP of `manifest.json`, `secret_key` and a table to each `*.jsonl`. Tables are written and read through
the models of the migrations that the manifest names, so any later release can load the file and then migrate it.
With a passphrase, the ZIP is wrapped as `labsite.encryption` describes.
"""

import base64
import hashlib
import io
import json
import os
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from django.conf import settings
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

import soilcalc
from accounts.snapshot import consistent_read
from labsite import encryption, serials, twins
from labsite.data_folder import write_private
from labsite.disk import flush_to_disk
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


@contextmanager
def _whole_or_not_at_all(path: Path) -> Iterator[BinaryIO]:
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            yield file
            flush_to_disk(file)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write(path: Path, passphrase: str = "") -> None:
    """From one consistent view, while the server runs."""
    with (
        _whole_or_not_at_all(path) as file,
        encryption.Encrypting(file, passphrase) if passphrase else nullcontext(file) as stream,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive,
        consistent_read(),
    ):
        _write_archive(archive)


def copy(path: Path, folder: Path) -> None:
    with path.open("rb") as source, _whole_or_not_at_all(folder / path.name) as file:
        shutil.copyfileobj(source, file)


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


def _opened(file: BinaryIO, passphrase: Callable[[], str]) -> zipfile.ZipFile:
    if not encryption.is_encrypted(file):
        return zipfile.ZipFile(file)
    if not (given := passphrase()):
        raise BackupError("This backup is encrypted, and no passphrase was given. Nothing was restored.")
    try:
        return zipfile.ZipFile(io.BufferedReader(encryption.Decrypting(file, given)))
    except encryption.WrongPassphrase:
        raise BackupError("The passphrase is not this backup's. Nothing was restored.") from None


def _refuse_twins(archive: zipfile.ZipFile, tables: dict[str, Any]) -> None:
    pairs: list[str] = []
    for label, model in tables.items():
        for rule in twins.rules_of(model):
            pairs += twins.among(map(json.loads, archive.open(f"{label}.jsonl")), model, rule)
    if pairs:
        raise BackupError(
            f"This database takes these names for the same, as they differ only in capitals: {'; '.join(pairs)}. "
            "Nothing was restored. Rename one of each pair in the laboratory on SQLite, and back it up again."
        )


def restore(path: Path, passphrase: Callable[[], str] = str) -> str:
    """Into an empty installation, with a warning to pass on. The whole file is checked before anything is touched.

    `passphrase` is called only for a file that is encrypted.
    """
    if has_data():
        raise BackupError(
            "This installation already holds a laboratory. Restore into an empty data folder or database."
        )
    with ExitStack() as open_files:
        archive, manifest, tables = _checked(path, passphrase, open_files)
        _refuse_twins(archive, tables)
        _migrate_to([(app, name) for app, name in manifest["migrations"]])
        _load_all(archive, tables)
    executor = MigrationExecutor(connection)
    executor.migrate(executor.loader.graph.leaf_nodes())
    upgrade.run()
    return serials.note_restore(manifest["made_at"])


def _checked(
    path: Path, passphrase: Callable[[], str], open_files: ExitStack
) -> tuple[zipfile.ZipFile, dict[str, Any], dict[str, Any]]:
    """The archive, its manifest, and the model of each of its tables."""
    executor = MigrationExecutor(connection)
    try:
        archive = _opened(open_files.enter_context(path.open("rb")), passphrase)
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
    return archive, manifest, tables


def _migrate_to(migrations: list[Migration]) -> None:
    executor = MigrationExecutor(connection)
    if {key for key in executor.loader.applied_migrations if key[0] in APPS} - set(migrations):
        executor.migrate([(app, None) for app in APPS])
    MigrationExecutor(connection).migrate(list(dict(sorted(migrations)).items()))


def _load_all(archive: zipfile.ZipFile, tables: dict[str, Any]) -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        for label, model in tables.items():
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
            try:
                _load(model, archive.open(f"{label}.jsonl"))
            except (IntegrityError, DataError, ValueError) as error:  # SQLite takes text of any length, and nulls in it
                raise BackupError(
                    f"This database cannot hold one of the backup's {model._meta.verbose_name} records. "
                    f"Nothing was restored. It says: {' '.join(str(error).split())[:300]}"
                ) from error
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
        if not os.environ.get("SOILBENCH_SECRET_KEY"):
            write_private(settings.DATA_FOLDER / "secret_key", archive.read("secret_key").decode())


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
