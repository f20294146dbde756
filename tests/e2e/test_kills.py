"""`kill -9` at random moments. $KILLS says how often each command is killed."""
import os
import random
import shutil
import signal
import subprocess
import time
from contextlib import suppress

import pytest

from support.documents import bundle, resource
from support.partner import item_id
from support.waiting import PATIENCE

KILLS = int(os.environ.get("KILLS", 2))
RECORDS = 400 if KILLS > 2 else 40


def runs(garner, *words):
    """Each step runs the command, and gives whether it reported success before it was killed.

    The first one is left alone, to learn how long the command takes.
    """
    chance, span, kills = random.Random(words[0]), None, 0

    def run():
        nonlocal span, kills
        began, child = time.monotonic(), garner.start(*words)
        with suppress(subprocess.TimeoutExpired):
            child.wait(chance.uniform(0, span) if span else PATIENCE)
        child.kill()
        assert child.wait() in (0, -signal.SIGKILL), child.log()
        span = span if child.returncode else time.monotonic() - began
        kills += child.returncode != 0
        garner.json("check", ok=True)
        return child.returncode == 0
    while kills < KILLS:
        yield run
    print(f"{words[0]} was killed {kills} times")


def titles(garner):
    return {id: record["fields"]["title"] for id, record in garner.by_id().items()}


def revise(partner, edition):
    """Change every record, and return the titles."""
    partner.advance()
    partner.page_size = RECORDS // 8
    for n in range(RECORDS):
        partner.put_titled(n, f"Edition {edition} of {n}")
    return {item_id(n): [f"Edition {edition} of {n}"] for n in range(RECORDS)}


@pytest.mark.parametrize("command", ["harvest", "import"])
def test_a_killed_intake_leaves_each_record_old_or_new_and_then_ends(garner, partner, command):
    partner.items.clear()
    old = revise(partner, "zero")
    garner.harvest(partner.url)
    words = ["harvest", "p"] if command == "harvest" else ["import", "page.xml", "--source", "p"]
    for edition, run in enumerate(runs(garner, *words)):
        new = revise(partner, edition)
        garner.file("page.xml", partner.page(partner.items.values()).body)
        if not run():
            stored = titles(garner)
            assert stored.keys() == new.keys()
            assert all(stored[id] in (old[id], new[id]) for id in stored)
            garner.run(*words)
        assert titles(garner) == new
        old = new


def test_a_killed_put_stores_all_or_nothing(garner):
    count, stored = RECORDS // 8, 0
    garner.file("all.xml", bundle(*(resource(f"r{n}", links=[("hasPart", f"r{(n + 1) % count}")])
                                    for n in range(count))))
    for run in runs(garner, "put", "all.xml"):
        allowed = [stored + count] if run() else [stored, stored + count]
        stored = len(garner.by_id())
        assert stored in allowed


@pytest.mark.parametrize("words", ["reindex --all", "compact", "compact --shrink"])
def test_killed_upkeep_changes_no_record(garner, partner, words):
    garner.configure(keep_versions=0)
    garner.harvest(partner.url)
    for edition, run in enumerate(runs(garner, *words.split())):
        revise(partner, edition)
        garner.harvest("p")
        before = garner.records()
        run()
        assert garner.records() == before
        assert garner.json("search", f'title = "edition {edition} of"')["total"] == RECORDS


def test_a_killed_backup_is_whole_or_no_home(garner, partner, new_garner):
    revise(partner, 0)
    garner.harvest(partner.url)
    before, copy = garner.records(), new_garner("copy")
    for run in runs(garner, "backup", copy.home):
        shutil.rmtree(copy.home, ignore_errors=True)
        is_done, is_begun = run(), (copy.home / "store").exists()
        if is_done or is_begun and not copy.run("check", code=(0, 2)).returncode:
            copy.json("check", ok=True)
            assert copy.records() == before
    assert garner.records() == before
