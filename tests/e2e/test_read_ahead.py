"""A page that was made ahead of its request is sent only while it is still right."""
from support.partner import item_id, served_id
from support.responses import find_all, ids_on, text
from support.waiting import next_second


def second_page_query(gateway):
    first = next(gateway.pages("ListRecords"))
    return {"verb": "ListRecords", "resumptionToken": text(first, "resumptionToken")}, first


def test_record_deleted_between_two_pages_is_not_served(gateway, partner):
    query, _ = second_page_query(gateway)
    partner.advance()
    partner.delete(item_id(12))
    gateway.harvest("p", deleted=1)
    page = gateway.oai(query)
    assert served_id(12) not in ids_on(page)
    assert len(find_all(page, "metadata")) == 10


def test_response_date_is_that_of_the_request(gateway):
    query, first = second_page_query(gateway)
    next_second()
    assert text(gateway.oai(query), "responseDate") > text(first, "responseDate")
