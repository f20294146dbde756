"""The Debian package, made from the binary under test and unpacked away from the checkout."""
import gzip
import re
import subprocess

import pytest

from support.driver import BINARY
from support.responses import CHECKOUT


def output(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


@pytest.fixture
def root(tmp_path):
    package = output(CHECKOUT / "packaging/build-deb", BINARY, tmp_path).strip()
    output("dpkg-deb", "--raw-extract", package, tmp_path / "root")
    return tmp_path / "root"


def assert_man_pages_follow_help(root, garner):
    commands = re.findall(r"^  ([a-z]+) ", garner.run("--help").stdout, re.MULTILINE)
    assert "backup" in commands
    for words in [[], *([command] for command in commands)]:
        page = root / "usr/share/man/man1" / f"{'-'.join(['garner', *words])}.1.gz"
        shown = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=300n"],
                               input=gzip.decompress(page.read_bytes()), capture_output=True)
        assert (shown.returncode, shown.stderr) == (0, b""), page
        for option in re.findall(r"^  (--\S+)", garner.run("help", *words).stdout, re.MULTILINE):
            assert option.encode() in shown.stdout, page


def assert_bash_completes(root):
    script = ('. "$0"; COMP_WORDS=(garner "$@"); COMP_CWORD=$#; _garner; echo "${COMPREPLY[*]}"')
    cases = {"ba": "backup", "--home serve harv": "harvest", "--home = x harv": "harvest",
             "--home ": "", "source s": "show set", "source show s": "",
             "harvest --retr": "--retries --retry-delay"}
    for typed, offered in cases.items():
        assert output("bash", "-c", script, root / "usr/share/bash-completion/completions/garner",
                      *typed.split(" ")).strip() == offered, typed


def test_package_harvests_serves_and_explains_itself(root, new_garner, partner):
    depends = re.search(r"^Depends: (.*)", (root / "DEBIAN/control").read_text(), re.MULTILINE)[1]
    assert {"liblmdb0", "libmicrohttpd12", "adduser"} <= set(re.findall(r"[\w.+-]+", depends))
    unit = (root / "lib/systemd/system/garner.service").read_text()
    program = re.search(r"^ExecStart=/(\S+)", unit, re.MULTILINE)[1]
    installed = new_garner("elsewhere", binary=root / program).publish(partner)
    installed.assert_mirrors(partner)
    assert len(installed.ids()) == 25
    assert installed.http("/static/style.css").status == 200
    assert_man_pages_follow_help(root, installed)
    assert_bash_completes(root)
