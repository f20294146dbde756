"""a durable, fully indexed harvest over loopback, against only parsing the same pages"""
import shutil
from pathlib import Path

from ..measure import MB, ROUNDS, report, report_time, size_on_disk, timed
from ..rig import Rig
from ..servers import static_partner


def compare_with_parsing(rig: Rig, pages: Path, *options: str) -> None:
    files = sorted(pages.glob("*.xml"))
    home, parses, firsts, repeats = rig.scratch / "fresh", [], [], []
    with static_partner(pages) as port:
        for _ in range(ROUNDS):
            parses.append(timed(["xmllint", "--sax", "--noout", *(f.name for f in files)], pages))
            firsts.append(rig.harvest(home, port, "added", *options))
            stored = size_on_disk(home)
            repeats.append(rig.harvest(home, port, "unchanged", *options))
            shutil.rmtree(home)
    floor = report_time("xmllint --sax --noout", (each.seconds for each in parses))
    report_time("first harvest", (each.seconds for each in firsts), floor)
    report_time("the same list again, unchanged", (each.seconds for each in repeats), floor)
    peak = max(each.peak_memory for each in firsts + repeats)
    report("peak anonymous memory", f"{peak / MB:.0f} MB")
    raw = sum(file.stat().st_size for file in files)
    report("store on disk", f"{stored / MB:.0f} MB",
           f"{stored / raw:.2f} times the raw XML ({raw / MB:.0f} MB)")


def run(rig: Rig) -> None:
    compare_with_parsing(rig, rig.pages())
