"""the whole ListRecords list, 100 records to a page, against nginx with static pages"""
import time

from ..client import list_records
from ..measure import MB, ROUNDS, anonymous_memory, report, report_time, require
from ..rig import Rig
from ..servers import static_partner


def verify(port: int, records: int) -> int:
    """An untimed walk, which also warms the caches; returns the number of bytes."""
    listed = size = 0
    for page in list_records(port):
        listed += bytes(page).count(b"</metadata>")
        size += len(page)
    require(listed == records, f"the list held {listed} records, not {records}")
    return size


def timed_walk(port: int, size: int) -> float:
    start = time.perf_counter()
    received = sum(map(len, list_records(port)))
    seconds = time.perf_counter() - start
    require(received == size, f"a walk brought {received} bytes, the first one {size}")
    return seconds


def run(rig: Rig) -> None:
    with static_partner(rig.pages()) as nginx, rig.serving(rig.harvested_home()) as (garner, pid):
        static_size, served_size = verify(nginx, rig.records), verify(garner, rig.records)
        static, served = zip(*((timed_walk(nginx, static_size), timed_walk(garner, served_size))
                               for _ in range(3 * ROUNDS)))
        memory = anonymous_memory(pid)
    floor = report_time("nginx", static)
    report_time("garner", served, floor)
    report("sent by garner", f"{served_size / MB:.0f} MB",
           f"{served_size / static_size:.2f} times nginx's bytes, as it adds provenance")
    report("anonymous memory of the server", f"{memory / MB:.0f} MB")
