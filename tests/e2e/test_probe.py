"""`garner probe`: a look at a partner that stores nothing."""
from support.driver import reserve_port
from support.partner import Reply, item_id


def test_sound_partner(garner, partner):
    report = garner.json("probe", partner.url, records=25, faults=[], failures=[], error=None)
    assert [each["prefix"] for each in report["formats"]] == ["oai_dc"]
    assert report["sample"]["original_id"] == item_id(0)
    words = garner.run("probe", partner.url).stdout
    for part in ("admin@example.org", "Name of odd", "Title 0", "No fault was met."):
        assert part in words
    assert not garner.home.exists()


def test_all_pages_of_sets(garner, partner):
    def paged(request, _):
        if request.args["verb"] == "ListSets":
            n = int(request.args.get("resumptionToken", 0))
            return partner.document(
                f"<ListSets><set><setSpec>s{n}</setSpec><setName>S</setName></set><resumptionToken>"
                f"{n + 1 if n < 2 else ''}</resumptionToken></ListSets>")
    partner.fault = paged
    sets = garner.json("probe", partner.url)["sets"]
    assert [each["spec"] for each in sets] == ["s0", "s1", "s2"]


def test_faults_come_in_words(garner, partner):
    def spoil(request, reply):
        reply.body = reply.body.replace(b"Title 1<", b"Title \x1b[2J<")
        return Reply(b"", 500) if request.args["verb"] == "Identify" else None
    partner.fault = spoil
    report = garner.json("probe", partner.url)
    assert [each["request"] for each in report["failures"]] == ["Identify"]
    assert len(report["faults"]) >= 2
    words = garner.run("probe", partner.url).stdout
    assert all(fault["complaint"] in words for fault in report["faults"])
    assert "\x1b" not in words


def test_rejected_record_is_not_called_faultless(garner, partner):
    partner.put("", partner.items[item_id(0)].xml)
    partner.page_size = 100
    words = garner.run("probe", partner.url).stdout
    assert "would be rejected (1)" in words and "No fault" not in words


def test_saved_source_lends_its_settings_to_no_other(garner, partner):
    garner.run("source", "add", "url", partner.url, "--set", "odd", "--header", "X-Key: k")
    garner.json("probe", "url", records=12)
    assert partner.requests[-1].headers["X-Key"] == "k"
    garner.json("probe", partner.url, records=25)
    assert "X-Key" not in partner.requests[-1].headers


def test_what_is_no_partner(garner, partner):
    assert "garner source list" in garner.run("probe", "nobody", code=2).stderr
    with reserve_port() as port:
        assert garner.json("probe", f"http://127.0.0.1:{port.getsockname()[1]}/", code=1)["error"]
    partner.fault = lambda *_: Reply(b"", 404)
    assert "HTTP 404; check the URL" in garner.run("probe", partner.url, code=1).stderr
