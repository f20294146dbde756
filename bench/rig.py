"""What the benchmarks share in one run: the binary, the pages and a harvested home."""
import json
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from . import pages
from .measure import Command, Run, require, timed
from .servers import free_port, running, static_partner

SOURCE = "bench"


@dataclass
class Rig:
    garner: Path
    cache: Path  # outlives the run; holds nothing that garner wrote
    scratch: Path
    records: int

    def cached(self, name: str, make: Callable[[Path], None]) -> Path:
        """A folder that `make` fills once. It gets its name only when it is complete."""
        folder, unfinished = self.cache / name, self.cache / f"{name}.unfinished"
        if not folder.exists():
            print(f"  making {name}, once", flush=True)
            shutil.rmtree(unfinished, ignore_errors=True)
            unfinished.mkdir()
            make(unfinished)
            unfinished.rename(folder)
        return folder

    def pages(self) -> Path:
        return self.cached(f"oai_dc-{self.records}",
                           lambda folder: pages.write(folder, pages.records(self.records),
                                                      self.records))

    def command(self, home: Path, *words: str) -> Command:
        return [self.garner, "--home", home, *words]

    def harvest(self, home: Path, port: int, outcome: str, *options: str,
                source: str = SOURCE) -> Run:
        """Harvest the partner at `port`; every record must be counted under `outcome`."""
        run = timed(self.command(home, "harvest", f"http://127.0.0.1:{port}/oai",
                                 "--name", source, "--json", *options))
        require(json.loads(run.output)[outcome] == self.records,
                f"not all records were {outcome}: {run.output}")
        return run

    def harvested_home(self) -> Path:
        """A home that holds all the pages, for benchmarks that only read."""
        home = self.scratch / "harvested"
        if not home.exists():
            with static_partner(self.pages()) as port:
                self.harvest(home, port, "added")
        return home

    @contextmanager
    def serving(self, home: Path) -> Iterator[tuple[int, int]]:
        """`garner serve`; yields its port and process id."""
        port = free_port()
        with running(self.command(home, "serve", "--listen", f"127.0.0.1:{port}"), port) as server:
            yield port, server.pid
