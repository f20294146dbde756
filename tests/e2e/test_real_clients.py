"""Debian's OAI-PMH clients, and garner itself, harvest garner across several pages."""
import json
import re
import subprocess

import pytest

from support.driver import ENV
from support.partner import item_id, served_id
from support.waiting import PATIENCE

TITLE = "Größe & <Maß> 北京"


@pytest.fixture
def endpoint(gateway, partner):
    """Three pages, in which record 3 is deleted and record 4 has TITLE."""
    partner.advance()
    partner.delete(item_id(3))
    partner.put_titled(4, TITLE)
    gateway.harvest("p", deleted=1, updated=1)
    return gateway.base + "/oai"


def output_of(*command):
    return subprocess.run(command, env=ENV, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          check=True, timeout=PATIENCE).stdout.decode(errors="replace")


def test_oai_pmh(endpoint):
    output = output_of("oai_pmh", "--metadataPrefix", "oai_dc", endpoint)
    assert sorted(re.findall(r"identifier: (\S+)", output)) == sorted(map(served_id, range(25)))
    assert output.count("status: deleted") == 1
    assert set(re.findall(r">Title (\d+)<", output)) == set(map(str, range(25))) - {"3", "4"}


def test_catmandu(endpoint):
    output = output_of("catmandu", "convert", "OAI", "--url", endpoint, "to", "JSON")
    records = json.loads(output)
    titles = {served_id(number): [f"Title {number}"] for number in range(25)}
    assert len(records) == 25
    assert ({record["_id"]: record.get("title") for record in records}
            == {**titles, served_id(3): None, served_id(4): [TITLE]})
    assert [record["_id"] for record in records if record["_status"]] == [served_id(3)]


def test_garner_follows_garner(gateway, new_garner, partner):
    mirror = new_garner("mirror")
    mirror.harvest(gateway.base + "/oai", added=25, repaired=0, rejected=0)
    partner.advance()
    partner.delete(item_id(3))
    partner.put_titled(4, TITLE)
    gateway.harvest("p")
    mirror.harvest("p", added=0, updated=1, deleted=1)
    assert ({id: record["fields"] for id, record in mirror.by_id().items()}
            == {record["id"]: record["fields"] for record in gateway.records()})
