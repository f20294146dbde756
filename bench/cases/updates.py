"""every record updated ten times, with no old versions kept and `compact` after each time"""
import json
import shutil
from pathlib import Path

from ..measure import report, require, timed
from ..rig import Rig
from ..servers import static_partner

EDITIONS = 10


def sizes(rig: Rig, home: Path) -> tuple[int, int]:
    status = json.loads(timed(rig.command(home, "status", "--json")).output)
    return status["store_bytes_used"], status["store_bytes"]


def run(rig: Rig) -> None:
    home, pages = rig.scratch / "updated", rig.scratch / "edition"
    shutil.copytree(rig.pages(), pages)
    with static_partner(pages) as port:
        rig.harvest(home, port, "added", "--keep-versions", "0")
        used_at_first, file_at_first = sizes(rig, home)
        for edition in range(EDITIONS):
            for page in rig.pages().glob("*.xml"):
                (pages / page.name).write_bytes(page.read_bytes().replace(
                    b"</dc:title>", b" %d</dc:title>" % edition))
            rig.harvest(home, port, "updated")
            compaction = timed(rig.command(home, "compact", "--json"))
            require(json.loads(compaction.output)["versions_freed"] == rig.records,
                    f"old versions were left: {compaction.output}")
    used, file = sizes(rig, home)
    timed(rig.command(home, "check"))
    report("pages in use", f"{used / used_at_first:.2f} times", "those after the first harvest")
    report("the store's file", f"{file / file_at_first:.2f} times")
    report("the last compact", f"{compaction.seconds:.1f} s")
    shutil.rmtree(home)
    shutil.rmtree(pages)
