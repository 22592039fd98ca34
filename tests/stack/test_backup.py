"""Backing a market up and restoring it, and the backups that are refused."""

import json
import stat
import zipfile
from pathlib import Path

import psycopg
import pytest

from auctions.models import BidRevision
from tests.support import build, contracts
from tests.support.checks import at_once
from tests.support.clients import browser
from tests.support.portal import eventually, run, running
from tra_portal.actions import backups
from tra_portal.database import copying
from tra_portal.database.backup_files import reading_backup
from tra_portal.rules.refusals import Refusal
from tra_portal.signing import keyring

# One small, simulated market for each schema that was released. Remove none.
RELEASED = sorted(Path(__file__).with_name("released").glob("*.zip"))
BID = {"laminations": [{"price": "0.05", "quantity": 7}]}


@pytest.fixture
def backup(alice, bob, august, tmp_path):
    """An auction that was won, paid for and paid out on, a settled contract, and text that COPY has to escape."""
    build.deposit(bob, "1", kind="letter_of_credit", bank='Crédit\\N \\. "Québec"')
    build.win(alice, august, "ON-NY", "731.19", 37)
    build.travel("2026-07-21 10:00")
    build.pay(alice, "17054.03")
    build.travel("2026-08-03 10:00")
    build.import_hours("2026-08-01", "2026-08-02", ["NY"], "3.25")
    contracts.open_to(alice, bob)
    contracts.sell(alice, "2026-08-03", {1: "25.5"})
    contracts.sell(alice, "2026-08-03", {1: "30"})
    contracts.load_values("real_time_price", "2026-08-03,1,,GEN,14.55")
    browser(alice)
    build.travel("2026-08-20 10:00")
    backups.back_up(file := tmp_path / "market.zip")
    return file


def contents(url):
    """Every row, but for the audit entries about backups, and for sessions."""
    found = {}
    with psycopg.connect(url) as database:
        for table in copying.model_columns().keys() - {"django_session"}:
            skipped = "WHERE action NOT IN ('back_up', 'restore')" if table == "tra_portal_auditentry" else ""
            found[table] = sorted(database.execute(f"SELECT to_jsonb(row)::text FROM {table} AS row {skipped}"))
    return found


def changed(file, *, tables=None, **manifest):
    """A copy with sound checksums. Each change is a function of what was there."""
    copy = file.with_name("changed.zip")
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as new:
        members = {name: old.read(name) for name in old.namelist()}
        content = json.loads(members["manifest.json"])
        members["manifest.json"] = json.dumps(content | {key: change(content[key]) for key, change in manifest.items()})
        for table, change in (tables or {}).items():
            members[f"tables/{table}.tsv"] = change(members[f"tables/{table}.tsv"])
        for name, data in members.items():
            new.writestr(name, data)
    return copy


def test_a_running_market_is_restored_elsewhere_and_its_books_and_proofs_hold(tmp_path, sample_copy):
    file = tmp_path / "market.zip"
    new = {"TRA_DATA_DIR": str(tmp_path / "new")}
    with running("demo", sample_copy()) as old:
        trader = old.logins["participants"][0]
        [round] = old.get("rounds/?status=open")["results"]
        route = f"rounds/{round['id']}/"
        (receipt := tmp_path / "receipt.json").write_text(
            json.dumps(old.call("PUT", f"{route}bids/ON-NY/", BID, who=trader)[1])
        )
        (key := tmp_path / "key.pem").write_text(old.page("/api/v1/signing-key/"))
        invoices = old.get("invoices/", trader)
        assert invoices is not None
        assert run("backup", file, TRA_DATA_DIR=str(old.folder)).stdout.startswith("Wrote")
        assert "is not empty" in run("restore", file, TRA_DATA_DIR=str(old.folder)).stderr
    assert stat.S_IMODE(file.stat().st_mode) == 0o600

    assert run("restore", file, "--signing-keys", old.folder / "signing-keys.pem", **new).returncode == 0
    assert run("check_books", **new).stdout.startswith("The books agree")
    with running("demo", tmp_path / "new") as restored:
        trader = restored.logins["participants"][0]
        operator = restored.logins["operator"]
        assert restored.get("invoices/", trader) == invoices
        restored.call("POST", "sandbox/clock/", {"now": round["closes_at"]}, who=operator)
        eventually(lambda: restored.get(f"{route}awards/", trader))
        bundle = restored.save(f"{route}bundle/", tmp_path / "bundle.json", operator)
    proof = run("verify", receipt, bundle, "--key", key)
    assert proof.returncode == 0, proof.stdout
    assert "was in the book" in proof.stdout, proof.stdout


def test_every_row_comes_back_with_its_triggers_and_sequences(servers, backup, elsewhere):
    result = run("restore", backup, **elsewhere)
    assert "will not start until its signing keys" in result.stdout, result.stderr
    restored = contents(elsewhere["DATABASE_URL"])
    assert restored == contents(servers.urls["DATABASE_URL"])
    assert len(restored["bilaterals_submission"]) == len(restored["bilaterals_contractstatement"]) == 2
    with psycopg.connect(elsewhere["DATABASE_URL"], autocommit=True) as database:
        assert not database.execute("SELECT FROM django_session").rowcount
        next_id = database.execute("SELECT nextval('auctions_bidrevision_id_seq')").fetchone()[0]
        assert next_id == copying.last_values()["auctions_bidrevision_id_seq"] + 1
        with pytest.raises(psycopg.errors.RaiseException):
            database.execute("DELETE FROM tra_portal_auditentry")


def test_a_backup_is_of_one_instant(alice, open_round, tmp_path, monkeypatch):
    copy_out = copying.copy_out

    def bid_meanwhile(table, *arguments):
        if table == "auctions_bidrevision":
            at_once(lambda: build.bid(alice, open_round, "ON-NY", (2, 2)))
        return copy_out(table, *arguments)

    build.bid(alice, open_round, "ON-NY", (1, 1))
    monkeypatch.setattr(copying, "copy_out", bid_meanwhile)
    backups.back_up(tmp_path / "market.zip")
    with reading_backup(tmp_path / "market.zip") as saved:
        assert b"".join(saved.table("auctions_bidrevision")).count(b"\n") == 1
        assert BidRevision.objects.count() == 2


@pytest.mark.parametrize("file", RELEASED, ids=lambda file: file.stem)
def test_a_backup_made_by_each_release_opens(file, elsewhere):
    assert run("restore", file, **elsewhere).stdout.startswith("Restored")
    assert run("check_books", **elsewhere).stdout.startswith("The books agree")


def test_an_earlier_schema_is_migrated_after_it_is_filled(backup, elsewhere):
    older = changed(backup, migrations=lambda names: [name for name in names if not name.startswith("sessions.")])
    assert run("restore", older, **elsewhere).returncode == 0
    assert run("migrate", "--check", **elsewhere).returncode == 0


def test_a_restore_that_is_refused_leaves_the_database_empty(backup, elsewhere, tmp_path, settings):
    def refusal(*arguments):
        result = run("restore", *arguments, **elsewhere, TRA_SANDBOX="1")
        assert result.returncode == 1, result.stderr
        assert len(result.stderr.splitlines()) == 1, result.stderr
        return result.stderr

    assert "of a later release" in refusal(changed(backup, migrations=lambda names: [*names, "auctions.0099_new"]))
    assert "tables are not those" in refusal(changed(backup, columns=lambda tables: tables | {"pg_authid": ["oid"]}))
    assert "violates foreign key" in refusal(changed(backup, tables={"deposits_participant": lambda rows: b""}))
    assert "is not a file of signing keys" in refusal(backup, "--signing-keys", backup)
    settings.SIGNING_KEYS = tmp_path / "other.pem"
    keyring.add_key({})
    assert "does not have the backup's key" in refusal(backup, "--signing-keys", settings.SIGNING_KEYS)
    assert run("check_books", **elsewhere).stderr.startswith("The database is empty")
    with psycopg.connect(elsewhere["DATABASE_URL"]) as database:
        assert not database.execute("SELECT FROM pg_tables WHERE schemaname = 'public'").rowcount


def test_a_damaged_file_is_named_as_such(backup):
    def fault(file):
        with pytest.raises(Refusal) as refusal, reading_backup(file) as opened:
            list(opened.table("auctions_bidrevision"))
        return str(refusal.value)

    data = backup.read_bytes()
    other = backup.with_name("other.zip")
    assert "cannot be opened" in fault(other)
    for junk in (b"", b"path,price\n", data[: len(data) // 2]):
        other.write_bytes(junk)
        assert "damaged or cut short" in fault(other)
    at = data.index(b"tables/auctions_bidrevision.tsv") + 100
    other.write_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
    assert "in the table auctions_bidrevision" in fault(other)
    assert "later release" in fault(changed(backup, format=lambda _: "tra-backup-2"))
    for name in ("taken_at", "is_sandbox", "signing_key_id", "migrations", "columns", "sequences"):
        assert "in its manifest" in fault(changed(backup, **{name: lambda _: [1]}))
    assert "manifest of more than 1 MB" in fault(changed(backup, taken_at=lambda _: " " * 2**20))
    assert "200 times its size" in fault(changed(backup, tables={"auctions_zone": lambda _: bytes(50 * 2**20)}))


def test_a_backup_replaces_no_file_and_leaves_none_half_written(backup, tmp_path, monkeypatch):
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for target, cause in ((backup, "never replaces a file"), (tmp_path / "no" / "such.zip", "No such file")):
        with pytest.raises(Refusal, match=cause):
            backups.back_up(target)

    def fill_the_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(copying, "copy_out", fill_the_disk)
    with pytest.raises(Refusal, match="No space left"):
        backups.back_up(tmp_path / "second.zip")
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
