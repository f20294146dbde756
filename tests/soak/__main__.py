"""Runs the soak on $GARNER, prints what happened, and exits with 1 if anything did not hold."""
import argparse
import multiprocessing
import re
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from support.driver import Garner

from . import changes, verdict
from .clients import ROLES, Client
from .sources import NAMES, ChangingPartner


@dataclass
class Outcome:
    requests: Counter = field(default_factory=Counter)
    tally: Counter = field(default_factory=Counter)
    documents: dict = field(default_factory=dict)
    failures: list = field(default_factory=list)

    def add(self, other):
        self.requests.update(other.requests)
        self.tally.update(other.tally)
        self.documents.update(other.documents)
        self.failures += other.failures


def gather(outcomes):
    total = Outcome()
    for outcome in outcomes:
        total.add(outcome)
    return total


def run_client(seed, address, records, token, end):
    """A client ends at its first failure. A walk that is under way at `end` is completed."""
    client, failures = Client(address, seed, records, token), []
    try:
        while time.monotonic() < end:
            client.chance.choice(ROLES[seed])(client)
    except Exception as failure:
        failures.append(f"{client.last}: {failure!r}")
    client.http.close()
    return Outcome(client.requests, client.tally, client.documents, failures)


def run_clients(*settings):
    with ThreadPoolExecutor(len(ROLES)) as threads:
        return gather(threads.map(lambda seed: run_client(seed, *settings), range(len(ROLES))))


def repeat(name, pause, step, end):
    outcome = Outcome()
    try:
        while time.monotonic() + pause < end:
            time.sleep(pause)
            step(outcome.tally[name] + 1)
            outcome.tally[name] += 1
    except Exception as failure:
        outcome.failures.append(f"{name}: {failure!r}")
    return outcome


def sample_memory(server, end):
    """The server's anonymous memory in MB, once a second."""
    samples = []
    while time.monotonic() < end and server.poll() is None:
        found = re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())
        samples += [int(found[1]) / 1024] if found else []
        time.sleep(1)
    return samples


def load(garner, partners, options):
    token = garner.json("user", "add", "soak", "--role", "editor")["token"]
    harvests, end = [], time.monotonic() + options.seconds
    steps = changes.steps(garner, partners, harvests)
    # Clients have a process of their own, or their threads would starve the partners.
    with (ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as process,
          ThreadPoolExecutor(len(steps)) as threads):
        jobs = [process.submit(run_clients, garner.address, options.records, token, end)]
        jobs += [threads.submit(repeat, name, *step, end) for name, step in steps.items()]
        samples = sample_memory(garner.server, end)
        outcome = gather(job.result() for job in jobs)
    outcome.tally.update(verdict.changes_harvested(garner, harvests))
    return outcome, samples


def show(outcome, samples):
    print(f"{outcome.requests.total():>9,} requests from {len(ROLES)} clients")
    for counts in (outcome.requests, outcome.tally):
        print(*(f"{count:>9,} {name}" for name, count in sorted(counts.items())), "", sep="\n")
    print("Anonymous memory of the server, in MB\n   minute   median     peak")
    for start in range(0, len(samples), 60):
        minute = samples[start:start + 60]
        print(f"{start // 60 + 1:>9}{median(minute):>9.1f}{max(minute):>9.1f}")
    print("early {:.1f}, late {:.1f}\n".format(*verdict.early_and_late(samples)))


def holds(claim, check):
    try:
        check()
    except AssertionError as failure:
        print(f"FAIL {claim}: {failure}")
        return False
    print(f"ok   {claim}")
    return True


def judge(garner, partners, outcome, samples, options):
    def check_load():
        assert not outcome.failures, "".join(f"\n     {line}" for line in outcome.failures)

    checks = {
        "every response and command was right": check_load,
        "the server ran until it was stopped": lambda: verdict.check_server(garner),
        "its log has no error": lambda: verdict.check_log(garner),
        "the store mirrors the partners": lambda: verdict.check_mirrors(garner, partners),
        "it has each write of the API": lambda: verdict.check_documents(garner, outcome.documents),
        "it passes `check`": lambda: garner.json("check", ok=True)}
    if not options.any_memory:
        checks["memory is flat"] = lambda: verdict.check_memory(samples)
    return all([holds(claim, check) for claim, check in checks.items()])


def main():
    parser = argparse.ArgumentParser(prog="soak", description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--records", type=int, default=8000, help="of each partner, at the start")
    parser.add_argument("--any-memory", action="store_true", help="for a sanitised binary")
    options = parser.parse_args()
    with ExitStack() as stack:
        garner = stack.enter_context(
            Garner(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="soak-")))))
        partners = {name: stack.enter_context(ChangingPartner(name, options.records))
                    for name in NAMES}
        changes.prepare(garner, partners)
        garner.serve()
        print(f"Loading {garner.base} for {options.seconds} seconds\n", flush=True)
        outcome, samples = load(garner, partners, options)
        show(outcome, samples)
        return 0 if judge(garner, partners, outcome, samples, options) else 1


if __name__ == "__main__":
    sys.exit(main())
