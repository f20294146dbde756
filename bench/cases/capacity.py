"""fifty times the records, as five sources; runs only when it is named"""
import shutil
import subprocess
import time
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from ..measure import ENV, MB, report, require, size_on_disk, timed
from ..rig import SOURCE, Rig
from ..servers import static_partner
from ..serving import report_serving

ONLY_WHEN_NAMED = True
SOURCES = [SOURCE, *(f"{SOURCE}{number}" for number in range(2, 6))]


def report_export(rig: Rig, home: Path, since: str) -> None:
    start = time.perf_counter()
    command = rig.command(home, "export", "--since", since, "--deleted")
    with subprocess.Popen(command, env=ENV, stdout=subprocess.PIPE) as export:
        lines = int(subprocess.check_output(["wc", "-l"], stdin=export.stdout))
    require(export.returncode == 0 and lines == rig.records, f"the export held {lines} records")
    report("export --since, of the last source", f"{time.perf_counter() - start:.1f} s")


def run(rig: Rig) -> None:
    large = replace(rig, records=10 * rig.records)
    home = rig.scratch / "largest"
    with static_partner(large.pages()) as port:
        for source in SOURCES:
            time.sleep(1)  # so that no datestamp is shared with the source before
            since = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
            harvest = large.harvest(home, port, "added", source=source)
            report(f"harvest of {large.records:,} more", f"{harvest.seconds:.1f} s",
                   f"{harvest.peak_memory / MB:.0f} MB of anonymous memory; "
                   f"{size_on_disk(home) / MB:,.0f} MB on disk")
    report_export(large, home, since)
    report_serving(rig, rig.harvested_home(), home)
    for command in ("status", "compact", "check"):
        done = timed(rig.command(home, command))
        report(command, f"{done.seconds:.1f} s", f"{done.peak_memory / MB:.0f} MB")
    shutil.rmtree(home)
