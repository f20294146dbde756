"""the whole ListRecords list, 100 records to a page, against nginx with static pages"""
import time
from collections.abc import Callable, Iterator

from ..client import list_records, list_records_by_library
from ..measure import MB, ROUNDS, anonymous_memory, report, report_time, require
from ..rig import Rig
from ..servers import static_partner

Client = Callable[[int], Iterator[memoryview]]
CLIENTS: dict[str, Client] = {"http.client": list_records_by_library, "bare socket": list_records}


def verify(port: int, records: int) -> int:
    """An untimed walk, which also warms the caches; returns the number of bytes."""
    listed = size = 0
    for page in list_records(port):
        listed += bytes(page).count(b"</metadata>")
        size += len(page)
    require(listed == records, f"the list held {listed} records, not {records}")
    return size


def timed_walk(client: Client, port: int, size: int) -> float:
    start = time.perf_counter()
    received = sum(map(len, client(port)))
    seconds = time.perf_counter() - start
    require(received == size, f"a walk brought {received} bytes, the first one {size}")
    return seconds


def run(rig: Rig) -> None:
    with static_partner(rig.pages()) as nginx, rig.serving(rig.harvested_home()) as (garner, pid):
        static_size, served_size = verify(nginx, rig.records), verify(garner, rig.records)
        for name, client in CLIENTS.items():
            static, served = zip(*((timed_walk(client, nginx, static_size),
                                    timed_walk(client, garner, served_size))
                                   for _ in range(3 * ROUNDS)))
            floor = report_time(f"nginx, {name}", static)
            report_time(f"garner, {name}", served, floor)
        memory = anonymous_memory(pid)
    report("sent by garner", f"{served_size / MB:.0f} MB",
           f"{served_size / static_size:.2f} times nginx's bytes, as it adds provenance")
    report("anonymous memory of the server", f"{memory / MB:.0f} MB")
