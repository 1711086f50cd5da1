import shutil
import subprocess

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("apt-get"), reason="needs Debian's package tools")


@pytest.fixture
def dry_run(root, tmp_path):
    """Runs a copy of the script on a list of our own."""
    script = shutil.copy(root / "deploy" / "install-packages", tmp_path)
    (tmp_path / "packages").mkdir()
    (tmp_path / "packages" / "ours.txt").write_text("# Shells\nbash\n\nbash-that-nobody-has\n")
    return lambda name: subprocess.run([script, "--dry-run", name], capture_output=True, text=True)


def test_only_missing_packages_are_installed(dry_run):
    done = dry_run("ours")
    assert (done.returncode, done.stdout) == (0, "bash-that-nobody-has\n")


def test_an_unknown_list_is_refused(dry_run):
    done = dry_run("theirs")
    assert done.returncode == 2 and '"theirs"' in done.stderr
