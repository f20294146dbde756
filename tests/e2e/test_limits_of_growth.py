"""Quick cases of input that costs far more than its bytes; `make limits` has the large ones."""
import pytest

from support.partner import dc, item_id
from support.searching import ask, refusal


def numbered(pattern, count):
    return "".join(map(pattern.format, range(count)))


@pytest.mark.parametrize("xml, naming", [
    (f"<a{numbered(' b{}=~~', 1025)}/>", "limit of 1024 attributes"),
    (f"<a{numbered(' b{}=~~', 5000)} ", "limit of 1024 attributes"),
    (f"<a{numbered(' xmlns:b{}=~urn:b~', 5000)} ", "1024 namespace declarations"),
    (f"<!DOCTYPE a [{' ' * 200_000}]><a/>", "limit of 128 KiB"),
    (f"<!DOCTYPE a [<!ATTLIST a{numbered(' b{} (c|d) ~c~', 101)}>]><a/>", "100 default")],
    ids=["attributes", "open tag", "namespaces", "doctype", "defaults"])
def test_markup_is_bounded(garner, xml, naming):
    done = garner.run("import", "-", "--source", "p", stdin=xml.replace("~", '"'), code=1)
    assert naming in done.stderr


def test_small_page_that_grows_is_read_whole(garner, partner):
    uri = "urn:" + "x" * (4 << 20)
    partner.fill(0)
    for number in range(10):
        partner.put(item_id(number), '<a xmlns="urn:a"><p:b/></a>')
    partner.rewrite(b"<ListRecords", f'<ListRecords xmlns:p="{uri}"'.encode())
    garner.harvest(partner.url, added=10)
    assert [uri in record["xml"] for record in garner.records()] == [True] * 10


def test_mending_gives_up_on_a_long_doctype(garner, partner):
    partner.fill(400)
    partner.page_size = 400
    partner.rewrite(b"<OAI-PMH", b"<!DOCTYPE OAI-PMH [" + b" " * 60_000 + b"]><OAI-PMH",
                    b"Title", b"<")
    assert "limit of 32 MiB" in garner.harvest(partner.url, "--retries", 0, code=1)["error"]


def test_lists_of_large_hits_are_bounded(garner):
    record = dc(title="{}").replace("</dc:title>", f"</dc:title><!--{'x' * (17 << 20)}-->")
    garner.run("import", "-", "--source", "p", stdin=f"<all>{numbered(record, 3)}</all>")
    garner.serve()
    assert "limit of 32 MiB" in refusal(garner, "title = *")
    assert ask(garner, "title = *", limit=1)["total"] == 3
    assert b"nextRecordPosition>3<" in garner.http("/sru?query=title%3D*").body
