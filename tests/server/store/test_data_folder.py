"""A data folder whose database is missing, new, another's or of an earlier release."""

import os
import shutil
import sqlite3
import subprocess
import tarfile
import time
from contextlib import closing

import pytest

from stored import blobs_in, contents, eventually, picture, put_mesh
from support.daemon import DaemonFailed
from support.programs import program


def stopped_with_a_mesh(start_daemon, seed=0):
    daemon = start_daemon("--blob-grace", "2")
    digest = put_mesh(daemon.connect(), "shot", seed)
    daemon.stop()
    return daemon, digest


@pytest.mark.parametrize("has_identity", [True, False], ids=["in use", "restored"])
@pytest.mark.parametrize("fault", ["missing", "empty", "new", "another"])
def test_a_wrong_database_stops_the_start_untouched(start_daemon, tmp_path, fault, has_identity):
    daemon, digest = stopped_with_a_mesh(start_daemon)
    file = daemon.data / "scenes.db"
    shutil.move(file, tmp_path / "aside.db")
    if not has_identity:
        (daemon.data / "identity").unlink()
    if fault == "empty":
        file.touch()
    if fault == "new":
        with closing(sqlite3.connect(file)) as database:
            database.execute("VACUUM")
    if fault == "another":
        shutil.copy(stopped_with_a_mesh(start_daemon, 1)[0].data / "scenes.db", file)
    before = contents(daemon.data)
    with pytest.raises(DaemonFailed, match=f"scenes.db: it is {fault}.*back.*--accept-database"):
        daemon.start()
    assert {path: data for path, data in contents(daemon.data).items()
            if data or path in before} == before

    shutil.move(tmp_path / "aside.db", file)
    assert daemon.start().connect().scene("shot").get("objects.a.model") == digest
    assert daemon.connect().check() == []


def test_a_lost_database_that_is_given_up_costs_the_backup_nothing(
    start_daemon, chiarod, restored, tmp_path
):
    daemon, digest = stopped_with_a_mesh(start_daemon)
    shot = picture(daemon.start().connect().scene("shot"))
    chiarod(daemon.data, "--backup", "backup").ok()
    assert "another chiarod" in chiarod(daemon.data, "--accept-database").error()
    daemon.stop()
    (daemon.data / "scenes.db").unlink()
    chiarod(daemon.data, "--accept-database").ok()
    assert daemon.start().connect().scenes() == {}
    eventually(lambda: not blobs_in(daemon.data))

    before = contents(tmp_path / "backup")
    assert "another database" in chiarod(daemon.data, "--backup", "backup").error()
    assert contents(tmp_path / "backup") == before
    assert picture(restored(tmp_path / "backup").scene("shot")) == shot
    chiarod(daemon.data, "--backup", "new").ok()
    (tmp_path / "backup/scenes.db").write_bytes(b"damaged too")
    assert "another database" in chiarod(daemon.data, "--backup", "backup").error()
    assert blobs_in(tmp_path / "backup") == {digest}


@pytest.fixture
def old_folder(root, tmp_path):
    with tarfile.open(root / "tests/compatibility/releases/0.1.0/data.tar.gz") as archive:
        archive.extractall(tmp_path / "old")
    return tmp_path / "old/data"


def all_rows(folder, tmp_path):
    """The format and format 1's columns, read from a copy so that the journal stays as it is."""
    copy = tmp_path / "copy"
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("blobs", "reserve", "*.socket"))
    widths = {"scenes": 4, "snapshots": 3, "log": 4, "steps": 7, "requests": 5}
    with closing(sqlite3.connect(copy / "scenes.db")) as database:
        return database.execute("PRAGMA user_version").fetchone()[0], {
            table: [hash(row[:width]) for row in database.execute(f"SELECT * FROM {table}")]
            for table, width in widths.items()
        }


def test_a_migration_that_is_killed_halfway_loses_nothing(
    start_daemon, chiarod, old_folder, tmp_path
):
    # Enough history that the migration's one transaction spills into the journal for a while.
    with closing(sqlite3.connect(old_folder / "scenes.db")) as database, database:
        database.execute(
            "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 6000) "
            "INSERT INTO steps SELECT NULL, scene, i, stack, step, gesture, changes FROM steps, n")
    version, rows = all_rows(old_folder, tmp_path)
    assert version == 1
    journal = old_folder / "scenes.db-wal"
    words = [program("chiarod"), "--data", old_folder, "--listen", "unix:socket"]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        try:
            while not journal.exists() or os.path.getsize(journal) < 1 << 20:
                assert process.poll() is None and not (old_folder / "identity").exists()
                time.sleep(0.001)
        finally:
            process.kill()
    assert all_rows(old_folder, tmp_path) == (1, rows)
    chiarod(old_folder, "--check").ok()

    daemon = start_daemon(data=old_folder)
    assert daemon.connect().check() == []
    daemon.stop()
    assert all_rows(old_folder, tmp_path) == (2, rows)


def test_a_backup_by_the_last_release_is_checked_and_continued(
    start_daemon, chiarod, restored, old_folder, tmp_path
):
    with closing(sqlite3.connect(old_folder / "scenes.db")) as database:
        database.execute("PRAGMA wal_checkpoint")
    backup = tmp_path / "backup"
    shutil.copytree(old_folder / "blobs", backup / "blobs")
    shutil.copy(old_folder / "scenes.db", backup)
    before = contents(backup)
    assert "whole" in chiarod(backup, "--check").ok()
    assert "another database" in chiarod(start_daemon().data, "--backup", backup).error()
    assert contents(backup) == before

    daemon = start_daemon(data=old_folder)
    daemon.connect().scene("shot").delete_for_good()
    chiarod(old_folder, "--backup", backup, "--backup-keep", 2).ok()
    assert "2 databases" in chiarod(backup, "--check").ok()
    assert picture(restored(backup, next(backup.glob("earlier/*"))).scene("shot"))


def test_one_run_does_one_job(chiarod, tmp_path):
    assert "only one" in chiarod(tmp_path, "--check", "--accept-database").error(2)
    assert "--backup" in chiarod(tmp_path, "--backup-keep", 2).error(2)
    assert chiarod(tmp_path, "--check").returncode == 1 and not list(tmp_path.iterdir())
