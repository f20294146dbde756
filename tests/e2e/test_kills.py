"""`kill -9` at random moments. $KILLS says how often each command is killed."""
import os
import random
import re
import select
import shutil
import signal
import time
from collections import Counter
from pathlib import Path

import pytest

from support.documents import bundle, resource
from support.partner import dc, item_id
from support.waiting import PATIENCE

KILLS = int(os.environ.get("KILLS", 2))
RECORDS = 1000 if KILLS > 2 else 40
PAGES = 8
TEXT = " ".join(f"word{n}" for n in range(40))


def seconds_run(child):
    """The processor time of its main thread, which can be read until the child is reaped."""
    return int(Path(f"/proc/{child.pid}/schedstat").read_text().split()[0]) / 1e9


def has_ended(child, within):
    """Waits without reaping."""
    handle = os.pidfd_open(child.pid)
    try:
        return bool(select.select([handle], [], [], within)[0])
    finally:
        os.close(handle)


def cost_of_starting(garner):
    """What a command takes that only opens the home and ends. Past that, another is at work."""
    costs = []
    for _ in range(3):
        child = garner.start("blocklist")
        assert has_ended(child, PATIENCE)
        costs.append(seconds_run(child))
        assert child.wait() == 0, child.log()
    return sorted(costs)[1]


def runs(garner, *words):
    """Each step runs the command, and gives whether it reported success before it was killed.

    The first one is left alone, to learn how long the work takes. One in ten is killed without
    waiting for the work to begin.
    """
    chance, span, kills = random.Random(words[0]), None, Counter()
    starting = cost_of_starting(garner)

    def run():
        nonlocal span
        is_early = span and chance.random() < 0.1
        child, ripe = garner.start(*words), starting * (chance.random() if is_early else 1)
        while seconds_run(child) < ripe and not has_ended(child, 0.0005):
            pass
        began = time.monotonic()
        has_ended(child, 0 if is_early else chance.uniform(0, span) if span else PATIENCE)
        took, is_at_work = time.monotonic() - began, seconds_run(child) >= starting
        child.kill()
        assert child.wait() in (0, -signal.SIGKILL), child.log()
        # It creeps up until a run ends by itself, so that the last moments get their share.
        span = span * 1.03 if child.returncode else max(took, 0.001)
        kills[is_at_work] += child.returncode != 0
        garner.json("check", ok=True)
        return child.returncode == 0
    while kills.total() < KILLS:
        yield run
    name = re.sub(r" \S*[./].*", "", " ".join(map(str, words)))
    print(f"{name}: {kills.total()} kills, {kills[True]} of them during the work")
    assert KILLS < 20 or kills[True] > kills[False]


def titles(garner):
    return {id: record["fields"]["title"] for id, record in garner.by_id().items()}


def revise(garner, partner, edition):
    """Change every record, at the partner and in page.xml, and return the titles."""
    partner.advance()
    partner.items.clear()
    for n in range(RECORDS):
        partner.put(item_id(n), dc(title=f"Edition {edition} of {n}", description=TEXT))
    items, size = list(partner.items.values()), RECORDS // PAGES
    # Made beforehand, or most kills would find the harvest waiting for its partner.
    pages = [partner.page(items[n * size:][:size], str(n + 1) if n + 1 < PAGES else "")
             for n in range(PAGES)]
    partner.list_records = lambda _, args: pages[int(args.get("resumptionToken", 0))]
    garner.file("page.xml", partner.page(items).body)
    return {item_id(n): [f"Edition {edition} of {n}"] for n in range(RECORDS)}


@pytest.mark.parametrize("command", ["harvest", "import"])
def test_a_killed_intake_leaves_each_record_old_or_new_and_then_ends(garner, partner, command):
    garner.configure(keep_versions=0)
    old = revise(garner, partner, "zero")
    garner.harvest(partner.url)
    words = ["harvest", "p"] if command == "harvest" else ["import", "page.xml", "--source", "p"]
    for edition, run in enumerate(runs(garner, *words)):
        new = revise(garner, partner, edition)
        if not run():
            stored = titles(garner)
            assert stored.keys() == new.keys()
            assert all(stored[id] in (old[id], new[id]) for id in stored)
            garner.run(*words)
        assert titles(garner) == new
        garner.run("compact")  # or each check would take longer than the last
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
    revise(garner, partner, "zero")
    garner.harvest(partner.url)
    for edition, run in enumerate(runs(garner, *words.split())):
        revise(garner, partner, edition)
        garner.harvest("p")
        before = garner.run("export").stdout
        run()
        assert garner.run("export").stdout == before
        assert garner.json("search", f'title = "edition {edition} of"')["total"] == RECORDS
        garner.run("compact")


def test_a_killed_backup_is_whole_or_no_home(garner, partner, new_garner):
    revise(garner, partner, 0)
    garner.harvest(partner.url)
    before, copy = garner.records(), new_garner("copy")
    for run in runs(garner, "backup", copy.home):
        shutil.rmtree(copy.home, ignore_errors=True)
        is_done, is_begun = run(), (copy.home / "store").exists()
        if is_done or is_begun and not copy.run("check", code=(0, 2)).returncode:
            copy.json("check", ok=True)
            assert copy.records() == before
    assert garner.records() == before
