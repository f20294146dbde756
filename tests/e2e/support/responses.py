"""Reading and validating the XML that garner gives."""
import os
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[3]
CORPUS = CHECKOUT.parent / "shared/corpus"
SCHEMAS = CORPUS / "schemas"
OAI = "http://www.openarchives.org/OAI/2.0/"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
NS = {"": OAI, "dc": "http://purl.org/dc/elements/1.1/", "p": f"{OAI}provenance"}


def validate(body, schema="oai-pmh-response.xsd"):
    """Check against the official schema, or for well-formedness where the corpus is absent."""
    if not SCHEMAS.is_dir():
        ET.fromstring(body)
        return
    done = subprocess.run(
        ["xmllint", "--nonet", "--noout", "--huge", "--schema", SCHEMAS / schema, "-"],
        input=body, capture_output=True,
        env={**os.environ, "XML_CATALOG_FILES": str(SCHEMAS / "catalog.xml")})
    assert done.returncode == 0, done.stderr.decode(errors="replace")[:1000]


def shape(element):
    """What an element says, whatever its prefixes and quoting."""
    if isinstance(element, (str, bytes)):
        element = ET.fromstring(element)
    return (element.tag, element.attrib, element.text or "",
            [(shape(child), child.tail or "") for child in element])


def find(element, path):
    return element.find(f".//{path}", NS)


def find_all(element, path):
    return element.findall(f".//{path}", NS)


def text(element, path):
    return element.findtext(f".//{path}", None, NS)


def texts(element, path):
    return [found.text for found in find_all(element, path)]


def errors(page):
    return [error.get("code") for error in page.findall("error", NS)]


def ids_on(page):
    return texts(page, "header/identifier")
