import hashlib
import io
import json
import os
import zipfile

import pytest
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection

from accounts.models import Client, Laboratory
from harness.installation import Installation
from labsite import backup, encryption, housekeeping, twins
from tests.cast import signed_in, words_on
from tests.conftest import scratch_database
from tests.labsite.test_backup import FIRST, assert_holds_all_of

WORDS = "cinq mots tirés au hasard"
BLOCK = 65536


@pytest.fixture
def quick_keys(monkeypatch):
    """Without scrypt's deliberate slowness."""

    def derived(passphrase, salt):
        digest = hashlib.sha384(passphrase.encode() + salt).digest()
        return AESGCM(digest[:32]), digest[32:]

    monkeypatch.setattr(encryption, "_cipher_and_check", derived)


def encrypted(content):
    with encryption.Encrypting(file := io.BytesIO(), WORDS) as stream:
        stream.write(content)
    return file.getvalue()


def decrypted(content):
    return encryption.Decrypting(io.BytesIO(content), WORDS).read()


def test_an_encrypted_file_is_as_the_manual_describes_it():
    content = os.urandom(BLOCK + 5)
    line, _, rest = encrypted(content).partition(b"\n")
    derived = hashlib.scrypt(WORDS.encode(), salt=rest[:16], n=2**15, r=8, p=3, maxmem=2**26, dklen=48)
    assert (line, rest[16:32]) == (b"SoilBench encrypted backup 1", derived[32:])
    first = AESGCM(derived[:32]).decrypt(bytes(12), rest[32 : 48 + BLOCK], line + b"\n")
    last = AESGCM(derived[:32]).decrypt(bytes(10) + b"\1\1", rest[48 + BLOCK :], line + b"\n")
    assert first + last == content


@pytest.mark.parametrize("size", [0, 1, BLOCK, BLOCK + 1, 2 * BLOCK])
def test_any_length_comes_back(quick_keys, size):
    content = os.urandom(size)
    assert decrypted(encrypted(content)) == content


def test_blocks_that_are_altered_moved_or_cut_off_cannot_be_read(quick_keys):
    whole = encrypted(bytes(3 * BLOCK))
    head, (one, two, three) = whole[:61], (whole[61 + n * (BLOCK + 16) :][: BLOCK + 16] for n in range(3))
    assert head + one + two + three == whole
    altered = bytes([two[0] ^ 1]) + two[1:]
    for body in (one + altered + three, two + one + three, one + two, one + two + three + b"!", b""):
        with pytest.raises(ValueError, match=r"not as it was written|cut off"):
            decrypted(head + body)


@pytest.fixture
def folders(lab, settings, tmp_path, monkeypatch):
    settings.DATA_FOLDER = tmp_path
    monkeypatch.setenv("SOILBENCH_BACKUP_COPY", str(tmp_path / "drive"))
    return tmp_path / "backups", tmp_path / "drive"


def test_the_daily_backup_reaches_a_second_folder_once_its_drive_is_back(lab, folders, quick_keys, monkeypatch):
    first, second = folders
    monkeypatch.setenv("SOILBENCH_BACKUP_PASSPHRASE", WORDS)
    with pytest.raises(FileNotFoundError):
        housekeeping.back_up_daily()
    assert f"could not be copied to {second}" in words_on(signed_in(lab.manager).get("/dashboard/"))
    second.mkdir()
    for day in range(10, 24):
        (second / f"2001-01-{day}T000000Z-daily.soilbench").touch()
    housekeeping.back_up_daily()
    (made,) = first.iterdir()
    assert (second / made.name).read_bytes() == made.read_bytes()
    assert b"First Company" in zipfile.ZipFile(io.BytesIO(decrypted(made.read_bytes()))).read("accounts.client.jsonl")
    assert (len(list(second.iterdir())), min(second.iterdir()).name[:10]) == (14, "2001-01-11")
    assert Laboratory.current().backup_error == ""
    assert "New backups are encrypted" in words_on(signed_in(lab.manager).get("/settings/backups/"))


def test_no_backup_goes_unencrypted_for_want_of_its_passphrase(folders, quick_keys, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.stdin", io.StringIO())
    with pytest.raises(CommandError, match="No passphrase was given"):
        call_command("backup", "--encrypt", tmp_path / "one")
    monkeypatch.setenv("SOILBENCH_BACKUP_PASSPHRASE_FILE", str(tmp_path / "words"))
    with pytest.raises(CommandError, match="passphrase file"):
        call_command("backup", tmp_path / "one")
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "words").write_bytes(f"\ufeff{WORDS}\r\n".encode())  # as Notepad has it
    call_command("backup", tmp_path / "one")
    assert decrypted((tmp_path / "one").read_bytes()).startswith(b"PK")


def test_an_encrypted_backup_that_cannot_be_opened_says_why(db, quick_keys, tmp_path):
    whole, file = encrypted(FIRST.read_bytes()), tmp_path / "one"
    for content, given, why in [(whole, "", "is encrypted"), (whole, "a", "not this"), (whole[:-9], WORDS, "damaged")]:
        file.write_bytes(content)
        with pytest.raises(backup.BackupError, match=why):
            backup.restore(file, lambda given=given: given)


def takes_accented_capitals_for_the_same():
    with connection.cursor() as cursor:
        cursor.execute("SELECT LOWER('É') = 'é'")
        return cursor.fetchone()[0]


def test_every_rule_on_names_finds_the_pairs_that_this_database_would_refuse(db):
    pairs = []
    for model in apps.get_models():
        for rule in twins.rules_of(model):
            named = [("Tin", 1), ("Tin", 2), ("TIN", 1), ("Études", 1), ("études", 1)]
            rows = [
                dict.fromkeys(["name", "username", "code"], name) | {"kind": within, "project_id": within}
                for name, within in named
                if within == 1 or len(rule.expressions) > 1
            ]
            pairs += twins.among(rows, model, rule)
    wanted = ['"Tin" and "TIN"'] + ['"Études" and "études"'] * takes_accented_capitals_for_the_same()
    kinds = ["client", "user", "project", "material", "equipment"]
    assert sorted(pairs) == sorted(f"{kind} {pair}" for kind in kinds for pair in wanted)


def with_another_client(path, tmp_path, **values):
    """A copy of its first one, but for these values."""
    with zipfile.ZipFile(path) as source:
        members = {name: source.read(name) for name in source.namelist()}
    client = json.loads(members["accounts.client.jsonl"].splitlines()[0])
    members["accounts.client.jsonl"] += json.dumps(client | values).encode()
    manifest = json.loads(members["manifest.json"])
    manifest["sha256"]["accounts.client.jsonl"] = hashlib.sha256(members["accounts.client.jsonl"]).hexdigest()
    with zipfile.ZipFile(tmp_path / "more", "w") as archive:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return tmp_path / "more"


@pytest.mark.parametrize(
    ("name", "why"), [("FIRST COMPANY", 'client "First Company" and "FIRST COMPANY"'), ("Third", "cannot hold one")]
)
def test_what_the_database_would_refuse_is_said_in_plain_words(lab, tmp_path, monkeypatch, name, why):
    backup.write(tmp_path / "one")
    monkeypatch.setattr(backup, "has_data", bool)
    with pytest.raises(backup.BackupError, match=why):
        backup.restore(with_another_client(tmp_path / "one", tmp_path, name=name))
    assert Client.objects.count() == 2


@pytest.mark.slow
def test_an_encrypted_backup_from_sqlite_restores_whole_into_either_database(db, tmp_path):
    source, target = Installation(tmp_path / "source"), Installation(tmp_path / "target", scratch_database())
    file = tmp_path / "moved.soilbench"

    def back_up_after(code):
        source.run("shell", "--command", f"from accounts.services import *; from accounts.models import *; {code}")
        source.run("backup", "--encrypt", file, given=f"{WORDS}\n")

    source.run("restore", FIRST)
    back_up_after("save_client(None, by=None, name='Études'); save_client(None, by=None, name='études')")
    assert not zipfile.is_zipfile(file)
    if takes_accented_capitals_for_the_same():
        refusal = target.run("restore", file, given=WORDS, check=False).stderr
        assert ('"Études"' in refusal, '"études"' in refusal, "Traceback" in refusal) == (True, True, False)
        back_up_after("save_client(Client.objects.get(name='études'), by=None, name='études 2')")
    target.run("restore", file, given=WORDS)
    target.run("backup", tmp_path / "again")
    (tmp_path / "plain").write_bytes(decrypted(file.read_bytes()))
    assert_holds_all_of(tmp_path / "again", tmp_path / "plain")
