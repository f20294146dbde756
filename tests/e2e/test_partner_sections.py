"""CDATA sections, comments and instructions: they may quote records, but swallow none."""
import json
import random

import pytest

from support.partner import dc, item_id

OPENERS = ["<![CDATA[", "<!--", "<?note "]
SOUND_CLOSERS = ["<![CDATA[y]]>", "<!-- y -->", "<?note y?>", "y --> y", "y?>",
                 "<![CDATA[y]]><![CDATA[y]]>"]


def titled(markup):
    return dc(title="X").replace("X", markup)


def quoted(number, title="Quoted"):
    return (f"<record><header><identifier>quoted:{number}</identifier></header>"
            f"<metadata>{titled(title)}</metadata></record>")


def cdata(text):
    return "<![CDATA[" + text.replace("]]>", "]]]]><![CDATA[>") + "]]>"


DELETION = (f'<record><header status="deleted"><identifier>{item_id(0)}</identifier></header>'
            "</record>")
WHOLE_QUOTATIONS = [
    cdata(quoted(1)), cdata("".join(map(quoted, range(12)))), cdata(quoted(1, cdata("a"))),
    f"<!--{quoted(1)}{DELETION}-->", f"<?note {quoted(1)}?>", cdata(DELETION * 2),
    cdata(f'<?xml version="1.0"?><OAI-PMH><ListRecords>{quoted(1)}{quoted(2)}'
          "<resumptionToken>q</resumptionToken></ListRecords></OAI-PMH>")]
EXCERPTS = [cdata(quoted(1).split("<oai_dc")[0]), cdata("</metadata></record>" + quoted(1)),
            cdata("</metadata></record>" + quoted(1) + quoted(2).split("<dc:title")[0]),
            cdata(quoted(1) + " is quoted with <![CDATA[")]


def assert_outcome(garner, partner, broken, **counts):
    """Each record of the partner is stored or rejected, and there is no other."""
    garner.harvest(partner.url, code=3 if broken else 0, rejected=len(broken), **counts)
    lines = garner.run("rejected", "p", "--json").stdout.splitlines()
    refused = {json.loads(line)["original_id"] for line in lines}
    assert refused == set(map(item_id, broken))
    assert set(garner.by_id()) == set(partner.items) - refused


@pytest.mark.parametrize("codec", ["utf-8", "utf-16"])
@pytest.mark.parametrize("opener, closer, broken", [
    ("<![CDATA[", "<![CDATA[y]]>", [3]), ("<![CDATA[", "y]]>", [3, 5]), ("<!--", "y --> y", [3]),
    ("<?note ", "<?note y?>", [3]), ("<![CDATA[", cdata(quoted(1)), [3]),
    ("<![CDATA[", "<br><![CDATA[y]]>", [3, 5])])
def test_page_that_is_well_formed_by_accident(garner, partner, opener, closer, broken, codec):
    def encode(_, reply):
        reply.body = reply.body.decode().replace("UTF-8", codec).encode(codec)
    partner.put(item_id(3), titled(opener + "x"))
    partner.put(item_id(5), titled(closer))
    partner.fault = encode
    assert_outcome(garner, partner, broken)


@pytest.mark.parametrize("neighbour", [b"Title 7<", b"\a<"])
@pytest.mark.parametrize("pairs", [
    (b"Title 5<", b"<![CDATA[y]]><"), (b"</record>", b"</record><![CDATA[ ]]>"),
    (b'">t', b'"><![CDATA[t]]>')])
def test_record_that_breaks_off_within_a_section(garner, partner, pairs, neighbour):
    partner.put_titled(3, "Cut")
    partner.rewrite(b"Cut</dc:title></oai_dc:dc></metadata></record>", b"<![CDATA[Cu",
                    b"Title 7<", neighbour, *pairs)
    assert_outcome(garner, partner, [3])


@pytest.mark.parametrize("broken", [[], [24]])
def test_quotations_stay_within_their_record(garner, partner, broken):
    partner.page_size = 25
    for number, markup in enumerate(WHOLE_QUOTATIONS + EXCERPTS, 1):
        partner.put(item_id(2 * number), titled(markup))
    for number in broken:
        partner.put(item_id(number), "<a><b></a>")
    assert_outcome(garner, partner, broken, repaired=0)
    assert garner.by_id()[item_id(2)]["fields"]["title"] == [quoted(1)]


def test_broken_record_adds_and_deletes_nothing_that_it_quotes(garner, partner):
    for number, markup in enumerate(WHOLE_QUOTATIONS, 1):
        partner.put(item_id(number), titled("<br>" + markup))
    assert_outcome(garner, partner, range(1, len(WHOLE_QUOTATIONS) + 1), deleted=0)


def test_record_in_a_comment_between_records_stays_out(garner, partner):
    partner.rewrite(b"</record>", f"</record><!--{quoted(1)}-->".encode(), b"Title 7<", b"\a<")
    assert_outcome(garner, partner, [])


def test_single_record_that_quotes_a_list_is_mended(garner, partner):
    garner.harvest(partner.url)
    partner.put(item_id(3), titled("\a" + WHOLE_QUOTATIONS[-1]))
    garner.harvest("p", "--record", item_id(3), updated=1, repaired=1, added=0)


def test_any_mix_of_sections_costs_only_the_broken_records(garner, partner):
    chance, broken = random.Random(1), []
    partner.page_size = 6
    for number in range(1200):
        markup = chance.choice(["Plain"] * 6 + SOUND_CLOSERS + WHOLE_QUOTATIONS)
        if chance.random() < 0.15:
            markup = chance.choice(OPENERS) + "x"
            broken.append(number)
        partner.put(item_id(number), titled(markup))
    assert_outcome(garner, partner, broken)


def test_record_hidden_behind_a_broken_deletion_is_missed_aloud(garner, partner):
    partner.delete(item_id(3))
    start = f"<header><identifier>{item_id(4)}<".encode()
    partner.rewrite(b"<record>" + start, b"<record " + start)
    garner.harvest(partner.url, code=3, added=23, rejected=1)


def start_of(number):
    return f"<record><header><identifier>{item_id(number)}<".encode()


def test_second_header_deletes_nothing_under_the_first(garner, partner):
    garner.harvest(partner.url)
    partner.delete(item_id(4))
    partner.rewrite(b"</record><record><header status", b"<header status")
    garner.harvest("p", "--full", code=3, rejected=1)
    assert item_id(3) in garner.by_id()


def test_record_that_ends_late_swallows_no_neighbour(garner, partner):
    partner.rewrite(b"</record>" + start_of(4), start_of(4),
                    start_of(6), b"</record>" + start_of(6))
    assert_outcome(garner, partner, [3, 5])
