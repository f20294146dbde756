"""Runs the modules of bench/cases, or those that are named."""
import argparse
import importlib
import os
import pkgutil
import sys
import tempfile
from pathlib import Path

from . import cases
from .measure import BenchError
from .rig import Rig


def parse_arguments(known: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m bench", description=__doc__)
    parser.add_argument("--garner", type=Path, default=Path("build/garner"))
    parser.add_argument("--cache", type=Path, default=Path("build/bench"))
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(known)}")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(known):
        parser.error(f"there is no benchmark '{name}'; choose from: {', '.join(known)}")
    return arguments


def main() -> None:
    known = [module.name for module in pkgutil.iter_modules(cases.__path__)]
    arguments = parse_arguments(known)
    cache = arguments.cache.resolve()
    cache.mkdir(parents=True, exist_ok=True)
    print(f"{arguments.records:,} records, {len(os.sched_getaffinity(0))} cores, "
          f"load average {os.getloadavg()[0]:.1f}")
    # Not in /tmp, which may be memory: commits must cost what they cost on a disk.
    with tempfile.TemporaryDirectory(prefix="run-", dir=cache) as scratch:
        rig = Rig(arguments.garner.resolve(), cache, Path(scratch), arguments.records)
        for name in arguments.names or known:
            case = importlib.import_module(f"{cases.__name__}.{name}")
            if not arguments.names and getattr(case, "ONLY_WHEN_NAMED", False):
                continue
            print(f"\n{name}: {str(case.__doc__).splitlines()[0]}", flush=True)
            case.run(rig)


try:
    main()
except BenchError as error:
    sys.exit(f"bench: {error}")
