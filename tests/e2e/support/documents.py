"""Curated documents for tests, and short ways to put and read them."""
import xml.etree.ElementTree as ET


def resource(id, title=None, uri=None, links=()):
    identifier = f'<identifier URI="{uri}"/>' if uri else ""
    references = "".join(f'<{relation} ref="{target}"/>' for relation, target in links)
    return (f'<learningresource guID="{id}"><title><main>{title or id}</main></title>'
            f"{identifier}{references}</learningresource>")


def review(id, text="Sound"):
    return f'<peerReview guID="{id}"><rating>4</rating><text>{text}</text></peerReview>'


def bundle(*documents):
    return "<metabase>\n" + "\n".join(documents) + "\n</metabase>"


ATLAS_URI = "https://example.org/atlas"
ATLAS = (resource("atlas", uri=ATLAS_URI, links=[("hasPart", "maps"), ("hasReview", "verdict")]),
         resource("maps", links=[("hasPart", "legend")]), resource("legend"), review("verdict"))


def put(garner, *documents, options=()):
    """Returns the served ids, by the ids in the file."""
    result = garner.json("put", "-", *options, stdin=bundle(*documents))
    return {record["submitted_id"]: record["id"] for record in result["records"]}


def bare(id):
    return id.rsplit("/", 1)[1]


def links_in(xml):
    return [(child.tag, child.get("ref")) for child in ET.fromstring(xml) if child.get("ref")]


def live(garner):
    return {record["id"]: record for record in garner.records()}


def blocked(garner):
    return [entry["uri"] for entry in garner.json("blocklist")["blocklist"]]


def found(garner, query):
    return {record["id"] for record in garner.json("search", query)["records"]}
