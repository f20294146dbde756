"""`garner backup`, and restoring what it made."""
import resource
import shutil
import subprocess

from support.notes import stylesheet
from support.waiting import PATIENCE

COPY_ALL = '<xsl:template match="/"><xsl:copy-of select="."/></xsl:template>'


def test_backup_during_a_harvest_restores_and_goes_on(gateway, partner, new_garner):
    transform = gateway.file("home/tidy/p.xsl", stylesheet(COPY_ALL))
    gateway.file("home/unreadable/p.xml", "<cut")
    gateway.file("home/formats/notes.txt", "kept")
    gateway.run("user", "add", "admin", "--role", "admin")
    before = gateway.records("--source", "p")
    asked, released = partner.hold_page(1)
    harvest = gateway.start("harvest", partner.url, "--name", "q", "--transform", transform)
    assert asked.wait(PATIENCE)
    restored = new_garner("restored")
    gateway.json("backup", restored.home, backup=str(restored.home))
    released.set()
    assert harvest.wait(PATIENCE) == 0
    users = gateway.run("user", "list").stdout
    gateway.server.stop()
    shutil.rmtree(gateway.home)

    restored.json("check", ok=True)
    assert restored.records("--source", "p") == before
    assert restored.run("user", "list").stdout == users
    assert (restored.home / "unreadable/p.xml").read_text() == "<cut"
    assert (restored.home / "formats/notes.txt").read_text() == "kept"
    assert restored.configuration()["sources"]["q"]["transform"] == "tidy/p.xsl"
    restored.harvest("q", status="complete")
    restored.serve()
    assert len(restored.ids()) == 50


def test_backup_that_ends_midway_is_refused_as_a_home(garner, partner, new_garner):
    garner.harvest(partner.url)
    cut = new_garner("cut")
    done = subprocess.run(
        garner.command("backup", cut.home), capture_output=True, text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000)))
    assert done.returncode == 1 and "is unfinished" in done.stderr
    for command in ("check", "export", "serve"):
        assert "this_backup_is_unfinished" in cut.run(command, code=2).stderr


def test_wrong_folders_are_refused(garner, partner):
    assert "neither a store nor settings" in garner.run("backup", "new", code=1).stderr
    garner.harvest(partner.url)
    kept = garner.file("used/file", "mine")
    assert "not empty" in garner.run("backup", "used", code=2).stderr
    assert list(kept.parent.iterdir()) == [kept]
    assert "inside the home" in garner.run("backup", garner.home / "copy", code=2).stderr
    assert not (garner.home / "copy").exists() and not (garner.work / "new").exists()
