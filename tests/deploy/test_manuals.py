"""The man pages and the completion that the build writes, tried in the real shells."""

import gzip
import os
import pty
import re
import select
import subprocess

import pytest

from support import BUILD, TIMEOUT

SHARE = {"chiaro": BUILD / "deploy/share/client", "chiarod": BUILD / "deploy/share/server"}


def test_every_command_has_a_clean_page_with_all_of_its_flags(command):
    pages = [page for share in SHARE.values() for page in share.glob("man/man1/*.1.gz")]
    names = {page.name.removesuffix(".1.gz") for page in pages}
    listed = command("chiaro")("--help").ok().partition("Subcommands:\n")[2].partition("\n\n")[0]
    assert {f"chiaro-{name}" for name in re.findall(r"^  (\w+)", listed, re.M)} < names
    assert {"chiaro", "chiarod", "chiaro-render", "chiaro-scenes-copy"} < names
    for page in pages:
        source = gzip.decompress(page.read_bytes())
        groff = ["groff", "-man", "-Tutf8", "-ww", "-P-cbou", "-rLL=300n"]
        shown = subprocess.run(groff, input=source, capture_output=True, check=True)
        assert shown.stderr == b"", page
        # Commands are two deep at most, and `scenes empty-trash` has a hyphen of its own.
        program, *words = page.name.removesuffix(".1.gz").split("-", 2)
        if words == ["import"] or words == ["view"] and not (BUILD / "bin/chiaro-view").exists():
            continue
        help_text = command(program)(*words, "--help").ok()
        wanted = set(re.findall(r"--[\w-]+|[A-Za-z]{4,}", help_text.partition("\nUsage:")[2]))
        found = set(re.findall(r"--[\w-]+|[a-z]{4,}", shown.stdout.decode().lower()))
        assert {word.lower() for word in wanted} - found <= {"positionals", "subcommands"}, page


def typed(shell, setup, line, folder):
    """What an interactive shell makes of a line that ends in a press of Tab."""
    program = line.split()[0]
    controller, terminal = pty.openpty()
    env = {"PATH": "/usr/bin", "TERM": "dumb", "HOME": str(folder), "SHARE": str(SHARE[program])}
    streams = {"stdin": terminal, "stdout": terminal, "stderr": terminal}
    with subprocess.Popen(["setsid", "-c", *shell], cwd=folder, env=env, **streams) as process:
        def send(keys, awaited):
            os.write(controller, keys.encode())
            shown = ""
            while not re.search(awaited, shown):
                assert select.select([controller], [], [], TIMEOUT)[0], shown
                shown += os.read(controller, 4096).decode()
            return re.search(awaited, shown)

        try:
            report = f"""{program}() {{ printf '<%s>\\n' "got $*"; }}"""
            send(f"{setup.format(program)}; {report}; PS1=ready$((1 + 1))\n", "ready2")
            return f"{program} " + send(line + "\t\n", r"<got (.*)>")[1]
        finally:
            process.kill()
            os.close(controller)
            os.close(terminal)


def in_bash(line, folder):
    return typed(["bash", "--norc"], ". $SHARE/bash-completion/completions/{}", line, folder)


def in_zsh(line, folder):
    setup = "fpath=($SHARE/zsh/vendor-completions $fpath); autoload compinit; compinit -u -D"
    return typed(["zsh", "-f"], setup, line, folder)


def in_fish(line, folder):
    program = line.split()[0]
    file = SHARE[program] / f"fish/vendor_completions.d/{program}.fish"
    fish = ["fish", "--no-config", "-c", "source $argv[1]; complete -C $argv[2]", file, line]
    env = {"PATH": "/usr/bin", "HOME": str(folder / "home")}
    offers = subprocess.run(fish, cwd=folder, env=env, capture_output=True, text=True).stdout
    words = [offer.partition("\t")[0] for offer in offers.splitlines()]
    start, _, last = line.rpartition(" ")
    words = [word for word in words if word.startswith(last)]
    return f"{start} {words[0]}" if len(words) == 1 else line


@pytest.mark.parametrize("complete", [in_bash, in_zsh, in_fish])
@pytest.mark.parametrize(
    "line",
    [
        "chiaro ren|der",
        "chiaro render --sam|ples",
        "chiaro render bun|ny.obj",
        "chiaro render bunny.obj -s crossh|atch",
        "chiaro render --samples bun|",
        "chiaro paint --scene set --brush=sm|ooth",
        "chiaro scenes del|ete",
        "chiaro undo --sam|",
        "chiarod --log-format j|son",
        "chiarod --token-file bun|ny.obj",
    ],
)
def test_completion(complete, line, tmp_path):
    (tmp_path / "bunny.obj").touch()
    assert complete(line.partition("|")[0], tmp_path) == line.replace("|", "")
