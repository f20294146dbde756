"""Protocol errors: the right code, under HTTP 200, in a valid response, by GET and by POST."""
import pytest

from support.partner import served_id
from support.responses import errors, find, text

LIST = "verb=ListRecords&metadataPrefix=oai_dc"
GET = "verb=GetRecord&metadataPrefix=oai_dc"
CASES = {
    "badVerb": [
        "", "verb", "verb=", "verb=junk", "verb=identify", "Verb=Identify", "verb=Identify%00",
        "verb=%3C%FF%01", "metadataPrefix=oai_dc", "verb=Identify&verb=Identify"],
    "badArgument": [
        "verb=Identify&junk=1", "verb=Identify&junk=", "verb=Identify&junk",
        "verb=Identify&%3C%FF%01=1", "verb=Identify&metadataPrefix=oai_dc", "verb=ListSets&set=p",
        "verb=ListMetadataFormats&identifier=", "verb=ListRecords", "verb=ListIdentifiers",
        "verb=ListRecords&metadataPrefix=", "verb=ListRecords&metadataPrefix=a%20b",
        "verb=ListRecords&metadataPrefix=oai_dc%00", "verb=ListRecords&resumptionToken=",
        "verb=ListRecords&resumptionToken=junk&until=2000-01-01", f"{LIST}&resumptionToken=junk",
        GET, f"{GET}&identifier=", f"verb=GetRecord&identifier={served_id(1)}",
        f"{GET}&identifier={served_id(1)}&identifier={served_id(1)}",
        f"{GET}&identifier=a%22%3C%01%FF", f"{LIST}&metadataPrefix=oai_dc",
        f"{LIST}&identifier={served_id(1)}", f"{LIST}&set=", f"{LIST}&set=p&set=p",
        f"{LIST}&set=a%20b", f"{LIST}&set=p:", f"{LIST}&set=p::odd", f"{LIST}&from=",
        f"{LIST}&from=junk", f"{LIST}&from=2021", f"{LIST}&from=2021-02-29",
        f"{LIST}&from=0000-01-01", f"{LIST}&until=2021-13-01", f"{LIST}&from=2021-01-01T00:00:00",
        f"{LIST}&from=2021-01-01T00:00Z", f"{LIST}&from=2021-01-01T25:00:00Z",
        f"{LIST}&from=2021-01-01T00:00:00.5Z", f"{LIST}&from=2021-01-01T00:00:00%2B01:00",
        f"{LIST}&from=2002-02-05&until=2002-02-06T05:35:00Z",
        f"{LIST}&from=2003-01-01&until=2002-01-01"],
    "badResumptionToken": [
        "verb=ListRecords&resumptionToken=junk", "verb=ListIdentifiers&resumptionToken=0",
        "verb=ListSets&resumptionToken=junk", "verb=ListRecords&resumptionToken=%22%3C%26",
        "verb=ListRecords&resumptionToken=" + "A" * 3000],
    "cannotDisseminateFormat": [
        "verb=ListRecords&metadataPrefix=junk", "verb=ListIdentifiers&metadataPrefix=OAI_DC",
        f"verb=GetRecord&metadataPrefix=junk&identifier={served_id(1)}"],
    "idDoesNotExist": [
        f"{GET}&identifier={served_id(25)}", f"{GET}&identifier={served_id(1, 'q')}",
        f"{GET}&identifier={served_id(1).replace('garner', 'other')}",
        f"{GET}&identifier=oai:garner.localhost:p/", f"{GET}&identifier=oai:x:" + "y" * 3000,
        "verb=ListMetadataFormats&identifier=oai:a.example:0"],
    "noRecordsMatch": [
        f"{LIST}&until=1969-01-01", f"{LIST}&from=9999-12-31", f"{LIST}&set=junk",
        f"{LIST}&set=p:" + "s" * 3000],
}


@pytest.mark.parametrize("code, query", [
    pytest.param(code, query, id=query[:90]) for code in CASES for query in CASES[code]])
def test_error(shared_gateway, code, query):
    for post in (False, True):
        page = shared_gateway.oai(query, post=post)
        assert set(errors(page)) == {code}
        assert text(page, "error")
        echoed = find(page, "request").attrib
        assert len(echoed) == (0 if code in ("badVerb", "badArgument") else query.count("&") + 1)


@pytest.mark.parametrize("identifier", ["%25zz", "a%20b", "%5B", "a%23b%23c", "%EF%BF%BF", ":"])
def test_identifier_that_is_no_uri_gets_a_valid_error(shared_gateway, identifier):
    page = shared_gateway.oai(f"{GET}&identifier={identifier}")
    assert errors(page) in (["badArgument"], ["idDoesNotExist"])
