"""An unpublished record is in no output, count, facet, set, link or history."""
import json
from urllib.parse import quote

from support.documents import bare, put, resource
from support.responses import find_all

LISTS = ["/oai?verb=ListRecords&metadataPrefix=oai_dc", "/oai?verb=ListSets",
         "/sru?query=cql.allRecords%3D1&facetLimit=10", "/sru?scanClause=title%3Da",
         "/api/search?q=cql.allRecords%3D1", "/api/records", "/api/sources"]


def all_that_is_public(garner, *ids):
    paths = LISTS + [f"/api/records/{quote(id, safe='')}{rest}" for id in ids
                     for rest in ("", "?depth=-1&reviews=true")]
    replies = {path: garner.http(path) for path in paths}
    assert [path for path, reply in replies.items() if reply.status != 200] == []
    histories = [garner.http(f"/api/records/{quote(id, safe='')}/history").body for id in ids]
    return (b"".join([reply.body for reply in replies.values()] + histories).decode()
            + garner.run("export", "--format", "jsonl", "--deleted").stdout).lower()


def total(garner, query):
    return json.loads(garner.http(f"/api/search?q={quote(query)}").body).get("total")


def test_unpublished_document_leaves_no_trace(garner):
    secret = put(garner, resource("s", "Zeppelin"),
                 options=("--source", "drafts", "--set", "published=false"))["s"]
    shown = put(garner, resource("a", "Airships", links=[("hasPart", secret)]),
                options=("--set", "remarks=confidential"))["a"]
    garner.serve()
    public = all_that_is_public(garner, shown)
    assert "airships" in public
    for word in ("zeppelin", bare(secret).lower(), "drafts", "confidential", "created_by"):
        assert word not in public
    assert garner.http(f"/api/records/{quote(secret, safe='')}").status == 404
    queries = ["zeppelin", f'link.hasPart = "{secret}"', "link.hasPart = *", "backlink.hasPart = *"]
    assert [total(garner, query) for query in queries] == [0] * 4
    assert not total(garner, "property.remarks = confidential")
    garner.run("put", "--id", secret, "--if-version", 1, "--set", "published=true")
    assert [total(garner, query) for query in queries] == [1] * 4


def test_withdrawn_document_is_deleted_to_harvesters(garner):
    id = put(garner, resource("s", "Zeppelin"))["s"]
    garner.run("put", "--id", id, "--if-version", 1, "--set", "published=false")
    garner.serve()
    assert [header.get("status") for header in find_all(garner.get_record(id), "header")] == [
        "deleted"]
    assert "zeppelin" not in all_that_is_public(garner)


def test_held_source_is_hidden_until_it_is_published(garner, partner):
    partner.put_titled(1, "Zeppelin")
    garner.run("source", "add", "quarantine", partner.url)
    garner.run("source", "set", "quarantine", "--published", "false")
    garner.harvest("quarantine", added=25)
    garner.serve()
    public = all_that_is_public(garner)
    assert "quarantine" not in public and "zeppelin" not in public
    garner.run("source", "set", "quarantine", "--published", "true")
    assert len(garner.ids()) == 25 and total(garner, "zeppelin") == 1
    garner.run("source", "set", "quarantine", "--published", "false")
    assert "zeppelin" not in all_that_is_public(garner)
    assert total(garner, "cql.allRecords=1") == 0
