"""ten times the records: harvesting, memory, start-up, late pages and queries"""
import shutil
from dataclasses import replace
from statistics import median

from ..measure import MB, report, size_on_disk
from ..rig import Rig
from ..servers import static_partner
from ..serving import report_serving

FACTOR = 10


def run(rig: Rig) -> None:
    large = replace(rig, records=FACTOR * rig.records)
    home, fresh = rig.scratch / "large", rig.scratch / "fresh"
    with static_partner(rig.pages()) as few, static_partner(large.pages()) as many:
        def small_harvest() -> float:
            seconds = rig.harvest(fresh, few, "added").seconds
            shutil.rmtree(fresh)
            return seconds
        before = [small_harvest(), small_harvest()]
        harvest = large.harvest(home, many, "added")
        small_seconds = median([*before, small_harvest(), small_harvest()])
    report(f"harvest of {large.records:,}", f"{harvest.seconds:.1f} s",
           f"{FACTOR * small_seconds / harvest.seconds:.0%} of the rate at {rig.records:,}")
    report("peak anonymous memory", f"{harvest.peak_memory / MB:.0f} MB", "in each fifth: "
           + ", ".join(f"{peak / MB:.0f}" for peak in harvest.memory_peaks(5)))
    report("store on disk", f"{size_on_disk(home) / MB:,.0f} MB",
           f"{size_on_disk(home) / size_on_disk(large.pages()):.2f} times the raw XML")
    report_serving(rig, rig.harvested_home(), home)
    shutil.rmtree(home)
