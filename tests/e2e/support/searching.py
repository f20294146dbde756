"""Filling a garner with Dublin Core, and asking /api/search."""
import json
from urllib.parse import urlencode

from .partner import dc


def offer_records(partner, records):
    """The partner holds these records, given as {original id: fields}, and nothing else."""
    partner.fill(0)
    for id, fields in records.items():
        partner.put(id, dc(**fields))


def ask(garner, query, status=200, **arguments):
    reply = garner.http("/api/search?" + urlencode({"q": query, **arguments}, doseq=True))
    assert reply.status == status, (query, reply.body)
    return json.loads(reply.body)


def hits(garner, query, **arguments):
    """The original ids of the hits, in order."""
    return [record["original_id"] for record in ask(garner, query, **arguments)["records"]]


def refusal(garner, query, **arguments):
    return ask(garner, query, status=400, **arguments)["detail"]
