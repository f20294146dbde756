"""What surrounds the program: installing, the demo, the package list and the layer check."""
import os
import re
import signal
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

from support.driver import BINARY, ENV, Child, assert_no_sanitizer_report
from support.responses import CHECKOUT, validate
from support.visitor import Visitor
from support.waiting import PATIENCE, eventually


def test_installed_binary_needs_nothing_from_the_checkout(tmp_path, new_garner, partner):
    # --old-file keeps make from building while other tests use the binary.
    subprocess.run(["make", "-s", "install", f"BUILD={BINARY.parent}", "--old-file=all",
                    f"DESTDIR={tmp_path}", "PREFIX=/opt/g"],
                   cwd=CHECKOUT, env={**ENV, "MAKEFLAGS": ""}, check=True)
    binary = tmp_path / "opt/g/bin/garner"
    subprocess.run(["strip", binary], check=True)
    assert bytes(CHECKOUT) + b"/" not in binary.read_bytes()
    assert (tmp_path / "opt/g/share/doc/garner/LICENSE").is_file()
    installed = new_garner("elsewhere", binary=binary).publish(partner)
    assert installed.records()[0]["fields"]["title"] == ["Title 0"]
    assert len(installed.ids()) == 25


def assert_shows_the_samples(visitor):
    for query, total in [("garner.prefix = marcxml", 239), ("garner.prefix = datacite", 121),
                         ("garner.source = archive", 117), ("link.hasPart = *", 1)]:
        assert visitor.get("search", q=query).total == total, query
    assert visitor.get("search", q="garner.set = tides and class.topics = 1").total > 0


@pytest.mark.parametrize("own_partner", [False, True])
def test_demo_prints_working_urls_and_ends_on_ctrl_c(tmp_path, partner, own_partner):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    command = [sys.executable, "-m", "examples.demo", BINARY, *[partner.url] * own_partner]
    demo = Child(command, tmp_path / "demo", cwd=CHECKOUT, env={**ENV, "TMPDIR": str(scratch)},
                 start_new_session=True)
    try:
        eventually(lambda: "Ctrl-C" in demo.output() or demo.poll() is not None, "the demo is up")
        urls = re.findall(r"^ +(http://\S+/oai\?\S+)$", demo.output(), re.MULTILINE)
        assert len(urls) >= 4, demo.log()
        for url in urls:
            body = build_opener(ProxyHandler({})).open(url, timeout=PATIENCE).read()
            validate(body)
            assert b"<error" not in body, url
        password, home = re.search(r"password (\w+)\n +(\S+)", demo.output()).groups()
        visitor = Visitor(home)
        assert "Sign out demo" in visitor.sign_in("demo", password).text
        assert f"Search {25 if own_partner else 482} records" in visitor.get("").text
        if not own_partner:
            assert_shows_the_samples(visitor)
        os.killpg(demo.pid, signal.SIGINT)
        assert demo.wait(PATIENCE) == 0
    finally:
        demo.stop()
    with pytest.raises(ProcessLookupError):
        os.killpg(demo.pid, 0)
    assert_no_sanitizer_report(demo.log())
    assert bool(partner.requests) == own_partner
    assert list(scratch.iterdir()) == []


def test_missing_packages_are_installed_and_named(tmp_path):
    stand_ins = {"dpkg-query": 'case "$*" in *liblmdb-dev|*nginx-light) exit 1;; esac\n'
                               "echo installed",
                 "id": "echo 1000", "sudo": 'echo "sudo $*"', "apt-get": "exit 1"}
    for name, body in stand_ins.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)

    def install(purpose):
        return subprocess.run([CHECKOUT / "scripts/packages", "install", purpose], check=True,
                              env={"PATH": f"{tmp_path}:{ENV['PATH']}"}, capture_output=True,
                              text=True).stderr
    assert re.fullmatch(r"Installing missing packages: liblmdb-dev \n"
                        r"sudo apt-get update.*\nsudo .*apt-get install( -\S+)* liblmdb-dev\n",
                        install("build"))
    assert install("lint") == ""


@pytest.mark.parametrize("folder, header, allowed", [
    ("store", '"base/a.h"', True), ("store", "<lmdb.h>", True), ("base", '"store/a.h"', False),
    ("cli", "<lmdb.h>", False), ("base", '"../cli/a.h"', False)])
def test_layer_check(tmp_path, folder, header, allowed):
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "file.c").write_text(f"#include {header}\n")
    done = subprocess.run([CHECKOUT / "scripts/check-layers", "base", "store", "cli"],
                          cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode == 0, f"{folder}/file.c:1" in done.stdout) == (allowed, not allowed)
