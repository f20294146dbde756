"""What the clients ask, and what they must be told whatever is being written meanwhile."""
import json
from urllib.parse import quote

from support.documents import resource
from support.partner import served_id
from support.responses import find_all, text

from .connection import Connection
from .sources import NAMES, PARTS, WORDS, mark, steady_numbers


def all_of(element, name):
    return [found.text for found in element.iterfind(f".//{{*}}{name}")]


class Client(Connection):
    def __init__(self, address, seed, records, token):
        super().__init__(address, seed)
        self.records, self.steady, self.token = records, steady_numbers(records), token
        self.documents = {}  # by id: the title last acknowledged, or None once deleted

    def pick(self):
        """A steady record: its id, and the first word of its title."""
        name, number = self.chance.choice(NAMES), self.chance.choice(self.steady)
        return served_id(number, name), mark(name, number)

    def word(self):
        return self.chance.choice(WORDS)

    # OAI-PMH

    def walk(self):
        verb = self.chance.choice(["ListRecords", "ListIdentifiers"])
        name, part = self.chance.choice(NAMES), self.chance.randrange(PARTS)
        names, part, args = self.chance.choice([
            (NAMES, None, {}), ([name], None, {"set": name}),
            ([name], part, {"set": f"{name}:part{part}"})])
        missing = {served_id(n, name) for name in names for n in steady_numbers(self.records, part)}
        page = self.oai(verb, metadataPrefix="oai_dc", **args)
        while True:
            missing -= {header[0].text for header in find_all(page, "header")
                        if not header.get("status")}
            if not (token := text(page, "resumptionToken")):
                break
            page = self.oai(verb, resumptionToken=token)
        assert not missing, f"a walk of {args} missed {len(missing)}, such as {min(missing)}"
        self.tally["whole walks"] += 1

    def get_record(self):
        id, word = self.pick()
        page = self.oai("GetRecord", metadataPrefix="oai_dc", identifier=id)
        assert text(page, "dc:title").split()[0] == word, text(page, "dc:title")

    def describe(self):
        self.oai(self.chance.choice(["Identify", "ListSets", "ListMetadataFormats"]))

    def list_virtual_set(self):
        self.oai("ListIdentifiers", metadataPrefix="oai_dc", set="chosen")

    # SRU

    def search_one(self):
        _, word = self.pick()
        page = self.sru("search", "searchRetrieve", query=f"title = {word}")
        assert [title.split()[0] for title in all_of(page, "title")] == [word], "not one hit"

    def search_sorted(self):
        query = f"{self.word()} and date >= 1950 sortBy date/sort.descending"
        dates = all_of(self.sru("search, sorted", "searchRetrieve", query=query), "date")
        assert dates and dates == sorted(dates, reverse=True), dates

    def search_with_facets(self):
        page = self.sru("search, facets", "searchRetrieve", "2.0", **{
            "query": f"subject any \"{self.word()} {self.word()}\"", "facetLimit:language": 5})
        counts = all_of(page, "count")
        assert sum(map(int, counts)) == int(page.findtext("{*}numberOfRecords")), counts

    def scan(self):
        _, word = self.pick()
        page = self.sru("scan", "scan", scanClause=f"title = {word}")
        first = all_of(page, "value")[0], all_of(page, "numberOfRecords")[0]
        assert first == (word, "1"), first

    def explain(self):
        self.sru("explain", "explain")

    # The API

    def count_steady(self):
        result = self.api("search, facets", "search", q="type = steady", sort="title",
                          facet="garner.source,subject", offset=self.chance.randrange(200))
        counts = {each["value"]: each["count"] for each in result["facets"]["garner.source"]}
        assert counts == dict.fromkeys(NAMES, len(self.steady)), counts

    def search_ranked(self):
        word = self.word()
        result = self.api("search", "search", q=f'"{word} {self.word()}" or title = {word[:3]}*')
        assert result["records"] and all(word[:3] in hit["xml"] for hit in result["records"])

    def read_record(self):
        id, word = self.pick()
        record = self.api("record", f"records/{quote(id, safe='')}")
        assert record["fields"]["title"][0].split()[0] == word, record["fields"]

    def watch(self):
        self.api("sources", self.chance.choice(["sources", "sources/timed/runs"]))
        self.send("metrics", "GET", "/metrics")

    def write(self, method, id, body, status, **headers):
        path = f"/api/records/{quote(id, safe='')}" if id else "/api/records"
        headers["Authorization"] = f"Bearer {self.token}"
        return json.loads(self.send(f"API {method}", method, path, body, headers, status))

    def curate(self):
        """Add a document and update it. One in ten stays."""
        id = self.write("POST", None, resource("new"), 201)["records"][0]["id"]
        title = f"Curated {self.chance.random()}"
        self.write("PUT", id, resource(id.rsplit("/")[-1], title), 200, **{"If-Match": '"1"'})
        self.documents[id] = title
        record = self.api("record", f"records/{quote(id, safe='')}")
        assert record["fields"]["title"] == [title], record["fields"]
        if self.chance.random() < 0.9:
            self.write("DELETE", id, None, 200)
            self.documents[id] = None


WALKER = [Client.walk]
OAI = [Client.get_record] * 6 + [Client.describe, Client.list_virtual_set]
SRU = [Client.search_one, Client.search_sorted, Client.search_with_facets, Client.scan] * 4 + [
    Client.explain]
API = [Client.count_steady, Client.search_ranked, Client.read_record] * 4 + [
    Client.watch, Client.curate]
ROLES = [WALKER] * 12 + [OAI] * 12 + [SRU] * 24 + [API] * 16
