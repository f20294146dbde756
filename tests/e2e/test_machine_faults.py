"""Faults of the machine: each gives a clear message or a right result, and work goes on after."""
import os
import random
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from support.driver import BINARY, Garner
from support.partner import served_id
from support.responses import text
from support.waiting import PATIENCE

# ASan cannot start under a cap on address space, nor beside a library that fakes the time.
PLAIN = BINARY if BINARY.parent.name != "sanitized" else BINARY.parent.parent / "garner"


@pytest.fixture
def plain(new_garner):
    return new_garner("plain", binary=PLAIN)


def run_under(wrapper, garner, *words, **options):
    return subprocess.run([*wrapper, *garner.command(*words)], env=garner.env, timeout=PATIENCE,
                          capture_output=True, encoding="utf-8", errors="replace", **options)


def grow(partner, count=600):
    partner.advance()
    partner.page_size = 100
    for n in range(25, count):
        partner.put_titled(n, random.Random(n).randbytes(300).hex())


def test_a_full_disk_is_named_and_loses_nothing(garner, partner):
    garner.harvest(partner.url)
    before = garner.by_id()
    grow(partner)
    room = (garner.home / "store/data.mdb").stat().st_size + 20000
    done = run_under(["prlimit", f"--fsize={room}"], garner, "harvest", "p")
    assert done.returncode == 1 and "free some space" in done.stdout + done.stderr
    garner.json("check", ok=True)
    assert before.items() <= garner.by_id().items()
    garner.harvest("p", status="complete")
    garner.assert_mirrors(partner)


def test_a_read_only_home_is_read_and_refuses_writing(partner):
    with tempfile.TemporaryDirectory() as folder, Garner(Path(folder)) as garner:
        garner.harvest(partner.url)
        exported = garner.run("export").stdout
        grow(partner, 30)
        garner.binary = shutil.copy(BINARY, folder)
        subprocess.run(["chmod", "-R", "a=rX", folder], check=True)
        # Permissions do not bind root.
        user = {"user": "nobody"} if os.geteuid() == 0 else {}
        assert run_under([], garner, "export", **user).stdout == exported
        refused = run_under([], garner, "harvest", "p", **user)
        assert refused.returncode == 1 and "make the home writable" in refused.stderr
        subprocess.run(["chmod", "-R", "u+w", folder], check=True)
        garner.harvest("p", added=5)


@pytest.mark.parametrize("megabytes", [96, 128, 192, 256, 1024])
def test_capped_address_space_gives_the_result_or_a_message(plain, partner, megabytes):
    plain.harvest(partner.url)
    grow(partner)
    done = run_under(["prlimit", f"--as={megabytes << 20}"], plain, "harvest", "p")
    if done.returncode == 0:
        plain.assert_mirrors(partner)
    else:
        assert megabytes < 1024 and done.returncode == 1, done.stderr
        assert "memory" in done.stderr or "address space" in done.stderr, done.stderr
    plain.json("check", ok=True)
    plain.harvest("p", status="complete")
    plain.assert_mirrors(partner)


def test_a_harvester_of_garner_misses_nothing_when_the_clock_steps_back(plain, partner):
    assert not run_under(["faketime", "-f", "+2d"], plain, "harvest", partner.url,
                         "--name", "p").returncode
    plain.serve()
    newest = text(plain.get_record(served_id(0)), "datestamp")
    asked_at = text(plain.oai("verb=Identify"), "responseDate")
    partner.advance()
    partner.put_titled(3, "Changed")
    plain.harvest("p", updated=1)
    assert served_id(3) in plain.ids(from_=asked_at)
    assert text(plain.get_record(served_id(3)), "datestamp") >= newest
    plain.json("check", ok=True)


def test_a_killed_reader_does_not_make_the_store_grow(garner, partner):
    grow(partner)
    garner.harvest(partner.url)
    garner.serve()  # keeps the table of readers from being reset
    with subprocess.Popen(garner.command("export"), stdout=subprocess.PIPE) as reader:
        assert reader.stdout.read(1)  # it now holds a snapshot, and fills the pipe
        reader.kill()
    sizes = []
    for _ in range(8):
        garner.run("reindex", "--all")
        sizes.append((garner.home / "store/data.mdb").stat().st_size)
    assert sizes[-1] < 1.25 * sizes[2], sizes


def test_damage_to_the_list_of_current_records_hides_none_silently(garner, partner):
    grow(partner, 199)
    garner.harvest(partner.url)
    store, numbers_1_to_199 = garner.home / "store/data.mdb", b"\xfe" + b"\xff" * 24
    store.write_bytes(store.read_bytes().replace(numbers_1_to_199, bytes(25)))
    assert "damaged" in garner.run("export", code=1).stderr


@pytest.mark.parametrize("seed", range(4))
def test_an_overwritten_page_crashes_nothing_and_check_finds_what_it_cost(plain, partner, seed):
    grow(partner, 200)
    plain.harvest(partner.url)
    exported, chance = plain.run("export").stdout, random.Random(seed)
    store = plain.home / "store/data.mdb"
    whole = store.read_bytes()
    for _ in range(10):
        start = chance.randrange(len(whole) // 4096) * 4096
        page = chance.choice([bytes(4096), chance.randbytes(4096)])
        store.write_bytes(whole[:start] + page + whole[start + 4096:])
        checked = plain.run("check", code=(0, 1))
        done = plain.run("export", code=(0, 1))
        if done.returncode:
            assert "damaged" in done.stderr and checked.returncode
        elif done.stdout != exported:
            assert checked.returncode
