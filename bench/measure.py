"""Timing commands, watching their memory, and printing figures."""
import os
import re
import subprocess
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

MB = 1_000_000
ROUNDS = 3
ENV = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
Command = Sequence[str | Path]


class BenchError(Exception):
    """The work that was measured went wrong, so its time would mean nothing."""


def require(condition: bool, complaint: str) -> None:
    if not condition:
        raise BenchError(complaint)


@dataclass
class Run:
    seconds: float
    memory: list[int]  # every 10 ms
    output: str

    @property
    def peak_memory(self) -> int:
        return max(self.memory)

    def memory_peaks(self, parts: int) -> list[int]:
        count = len(self.memory)
        return [max(self.memory[part * count // parts:(part + 1) * count // parts], default=0)
                for part in range(parts)]


def anonymous_memory(pid: int) -> int:
    """RssAnon in bytes, which leaves out the store's mapped pages; 0 once the process is gone."""
    with suppress(OSError):
        if found := re.search(r"RssAnon:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text()):
            return int(found[1]) * 1024
    return 0


def timed(command: Command, folder: Path | None = None) -> Run:
    """Run a command that must succeed, sampling its memory every 10 ms."""
    samples, ended = [0], threading.Event()
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, env=ENV, stdout=subprocess.PIPE, text=True) as child:
        def sample() -> None:
            while not ended.wait(0.01):
                samples.append(anonymous_memory(child.pid))
        threading.Thread(target=sample, daemon=True).start()
        output = child.communicate()[0]
    seconds = time.perf_counter() - start
    ended.set()
    require(child.returncode == 0, f"{command[0]} exited {child.returncode}: {output[-500:]}")
    return Run(seconds, samples, output)


def size_on_disk(folder: Path) -> int:
    return sum(path.stat().st_blocks * 512 for path in folder.rglob("*") if path.is_file())


def report(what: str, value: str, remark: str = "") -> None:
    print(f"  {what:<34}{value:>12}   {remark}".rstrip(), flush=True)


def report_time(what: str, rounds: Iterable[float], floor: float | None = None) -> float:
    """Print the median, the range and the ratio to `floor`, and return the median."""
    times = sorted(rounds)
    middle = median(times)
    ratio = f"{middle / floor:.2f} times the floor" if floor else "the floor"
    report(what, f"{middle:.3f} s", f"{ratio} ({times[0]:.3f} to {times[-1]:.3f} s)")
    return middle
