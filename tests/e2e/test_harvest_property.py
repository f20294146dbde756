"""Whatever befalls the runs before it, one clean --full run leaves the store equal to the partner,
and no record that stayed live there ever had a tombstone."""
import random
import threading

import pytest

from support.partner import Reply, item_id
from support.waiting import PATIENCE

ROUNDS = 14


class Chaos:
    def __init__(self, partner, seed):
        self.partner, self.random = partner, random.Random(seed)
        self.ever_gone, self.child, self.lock = set(), None, threading.Lock()

    def edit(self):
        partner, number = self.partner, self.random.randrange(70)
        id, action = item_id(number), self.random.choice(["put", "put", "delete", "vanish"])
        if action == "put" or id not in partner.items:
            sets = self.random.choice([["even"], ["odd"], ["even", "odd"]])
            partner.put_titled(number, f"Edit {self.random.random()}", sets)
            return
        self.ever_gone.add(id)
        partner.delete(id)
        if action == "vanish":
            del partner.items[id]

    def fault(self, request, reply):
        partner = self.partner
        if self.random.random() < 0.1:
            self.edit()
        faults = [
            Reply(b"", 500), Reply(b"<html>Busy</html>"), Reply(reply.body, cut=True),
            Reply(reply.body[:self.random.randrange(len(reply.body))]),
            Reply(b"", 503, {"Retry-After": self.random.choice(["0", "9999"])}),
            Reply(reply.body.replace(b"<dc:title>", b"<dc:title><b>", 1)),
            Reply(reply.body.replace(b"<dc:title>", b"<dc:title>\x01&\xe9", 1))]
        if request.page is not None:
            faults += [partner.error("noRecordsMatch"), partner.error("badResumptionToken"),
                       partner.page([], "")]
        elif request.args["verb"] == "GetRecord" and request.args["identifier"] in partner.items:
            faults = [reply]  # a live record that two sweeps miss needs an answer to be spared
        roll = self.random.random()
        if roll < 0.03:
            with self.lock:
                self.child.kill()
        return self.random.choice(faults) if roll > 0.8 else None


@pytest.mark.parametrize("seed", range(8))
def test_store_converges_and_never_deletes_a_live_record(garner, partner, seed):
    partner.fill(60)
    partner.page_size, chaos = 7, Chaos(partner, seed)
    sets = ["even", "odd"] if seed % 2 else []
    garner.configure(sources={"p": {"url": partner.url, "sets": sets, "retries": 1,
                                    "retry_delay": 0.001}})
    partner.fault = chaos.fault
    for _ in range(ROUNDS):
        for _ in range(chaos.random.randrange(12)):
            chaos.edit()
        options = chaos.random.choice([[], ["--full"], ["--full", "--allow-mass-delete"]])
        with chaos.lock:
            chaos.child = garner.start("harvest", "p", *options)
        assert chaos.child.wait(PATIENCE) in (0, 1, 3, -9), chaos.child.log()
        stored = garner.records("--deleted")
        assert {record["original_id"] for record in stored if record["deleted"]} <= chaos.ever_gone
        partner.advance(chaos.random.choice([0, 0.2, 3]))
    partner.behave()
    partner.advance(2)  # a sweep that was broken off this long ago starts again
    garner.harvest("p", "--full", "--allow-mass-delete", status="complete")
    garner.assert_mirrors(partner)
    garner.run("check")
