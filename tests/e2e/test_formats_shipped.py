"""The shipped definitions draw exactly these fields from small records."""
import pytest
from support.partner import item_id
from support.responses import texts

DWC = ('xmlns="http://rs.tdwg.org/dwc/xsd/simpledarwincore/" '
       'xmlns:d="http://rs.tdwg.org/dwc/terms/"')
ABCD = 'xmlns="http://www.tdwg.org/schemas/abcd/2.06"'


@pytest.fixture
def shred(garner, partner):
    """Import a record as a partner would send it; return its prefix and fields."""
    def run(xml):
        partner.put(item_id(0), xml)
        page = garner.file("page.xml", partner.page([partner.items[item_id(0)]]).body)
        garner.json("import", page, "--source", "p", added=1, rejected=0)
        (record,) = garner.records()
        return record["prefix"], record["fields"]
    return run


def lists(fields):
    return {name: [value] if isinstance(value, str) else value for name, value in fields.items()}


@pytest.mark.parametrize("wrapper", ["{}", f"<SimpleDarwinRecordSet {DWC}>{{}}"
                                           "</SimpleDarwinRecordSet>"])
def test_darwin_core(shred, wrapper):
    assert shred(wrapper.format(f"""<SimpleDarwinRecord {DWC}>
        <d:catalogNumber>7</d:catalogNumber><d:scientificName>Abies alba</d:scientificName>
        <d:class>Pinopsida</d:class><d:year>1901</d:year><d:eventDate>1901-05-02</d:eventDate>
        <d:country>Italy</d:country></SimpleDarwinRecord>""")) == ("dwc", lists({
            "title": "Abies alba", "identifier": "7", "date": "1901-05-02", "coverage": "Italy",
            "dwc.catalogNumber": "7", "dwc.scientificName": "Abies alba", "dwc.class": "Pinopsida",
            "dwc.year": "1901", "dwc.eventDate": "1901-05-02", "dwc.country": "Italy"}))


@pytest.mark.parametrize("wrapper", ["{}", f"<DataSets {ABCD}><DataSet><Units>{{}}</Units>"
                                           "</DataSet></DataSets>"])
def test_abcd_takes_the_preferred_name(shred, wrapper):
    identifications = "".join(
        f"""<Identification><Result><TaxonIdentified><HigherTaxa><HigherTaxon>
        <HigherTaxonName>{family}</HigherTaxonName><HigherTaxonRank>familia</HigherTaxonRank>
        </HigherTaxon></HigherTaxa><ScientificName>
        <FullScientificNameString>{name}</FullScientificNameString></ScientificName>
        </TaxonIdentified></Result><PreferredFlag>{flag}</PreferredFlag></Identification>"""
        for family, name, flag in (("Taxaceae", "Taxus", "false"), ("Pinaceae", "Abies", "true")))
    assert shred(wrapper.format(f"""<Unit {ABCD}><SourceInstitutionID>B</SourceInstitutionID>
        <SourceID>Herbarium</SourceID><UnitID>7</UnitID>
        <Identifications>{identifications}</Identifications></Unit>""")) == ("abcd", lists({
            "title": "Abies", "subject": "Pinaceae", "publisher": "B", "identifier": "7",
            "dwc.institutionCode": "B", "dwc.collectionCode": "Herbarium", "dwc.catalogNumber": "7",
            "dwc.scientificName": "Abies", "dwc.family": "Pinaceae",
            "dwc.previousIdentifications": "Taxus"}))


@pytest.mark.parametrize("prefix, root, namespace", [
    ("qdc", "qualifieddc", "http://worldcat.org/xmlschemas/qdc-1.0/"),
    ("qdc_dspace", "qualifieddc", "http://dspace.org/qualifieddc/"),
    ("qdc_dcterms", "qualifieddc", "http://purl.org/dc/terms/"),
    ("qdc_epubs", "qualifieddc", "http://epubs.cclrc.ac.uk/xmlns/qdc/"),
    ("qdc_nsdl", "nsdl_dc", "http://ns.nsdl.org/nsdl_dc_v1.02/"),
    ("qdc_pex", "pex-dc", "http://pos.sissa.it/pos-ext_dc/pos-ext_dc.xsd"),
])
def test_qualified_dublin_core(shred, prefix, root, namespace):
    assert shred(f"""<w:{root} xmlns:w="{namespace}" xmlns="http://purl.org/dc/terms/"
        xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><title>Tides</title>
        <creator><name>Ash, B.</name><affiliation>Harbour</affiliation></creator>
        <subject xsi:type="DDC">551</subject><issued>2020</issued><modified>2021</modified>
        <spatial>Baltic</spatial></w:{root}>""") == (prefix, lists({
            "title": "Tides", "creator": "Ash, B.", "subject": "551", "class": "ddc:551",
            "date": "2020", "coverage": "Baltic", "qdc.affiliation": "Harbour",
            "qdc.issued": "2020", "qdc.modified": "2021", "qdc.spatial": "Baltic"}))


@pytest.mark.parametrize("prefix, kernel, wrapper", [
    ("datacite", 4, None), ("datacite3", 3, None),
    ("oai_datacite", 4, "1.1"), ("oai_datacite10", 3, "1.0"),
])
def test_datacite(shred, prefix, kernel, wrapper):
    xml = f"""<resource xmlns="http://datacite.org/schema/kernel-{kernel}">
        <identifier identifierType="DOI">10.5072/tides</identifier>
        <creators><creator><creatorName>Ash, B.</creatorName><affiliation>Harbour</affiliation>
        </creator></creators><titles><title>Tides</title></titles>
        <publicationYear>2020</publicationYear><resourceType resourceTypeGeneral="Dataset"/>
        <subjects><subject subjectScheme="ddc" classificationCode="551">Geology</subject></subjects>
        <descriptions><description>Ebb<br/>Flow</description></descriptions></resource>"""
    if wrapper:
        xml = (f'<oai_datacite xmlns="http://schema.datacite.org/oai/oai-{wrapper}/">'
               f"<payload>{xml}</payload></oai_datacite>")
    assert shred(xml) == (prefix, lists({
        "identifier": "10.5072/tides", "creator": "Ash, B.", "title": "Tides", "date": "2020",
        "type": "Dataset", "subject": "Geology", "class": "ddc:551", "description": "Ebb Flow",
        "datacite.doi": "10.5072/tides", "datacite.affiliation": "Harbour",
        "datacite.resourceType": "Dataset"}))


PERSON = "BEGIN:VCARD\nN:Ash;B.\nFN:B. Ash\nORG:Harbour\nEND:VCARD"
BODY = "BEGIN:VCARD\nORG:Harbour;\nEND:VCARD"
LOM_FIELDS = lists({
    "title": "Tides", "creator": "B. Ash", "publisher": "Harbour", "class": ["nbc:38", "nbc:38.90"],
    "lom.contributorName": ["B. Ash", "Harbour"], "lom.contributorRole": ["author", "publisher"]})


def test_ieee_lom(shred):
    assert shred(f"""<lom xmlns="http://ltsc.ieee.org/xsd/LOM">
        <general><title><string>Tides</string></title></general><lifeCycle>
        <contribute><role><value>author</value></role><entity>{PERSON}</entity></contribute>
        <contribute><role><value>publisher</value></role><entity>{BODY}</entity></contribute>
        </lifeCycle><classification><taxonPath><source><string>NBC</string></source>
        <taxon><id>38</id></taxon><taxon><id>38.90</id></taxon></taxonPath></classification>
        </lom>""") == ("lom", LOM_FIELDS)


@pytest.mark.parametrize("prefix, namespace, inner", [
    ("lom_ims", "http://www.imsglobal.org/xsd/imsmd_v1p2", "{}"),
    ("lom_ims121", "http://www.imsglobal.org/xsd/imsmd_rootv1p2p1", "{}"),
    ("lom_triplel", "http://dpc.uba.uva.nl/schema/lom/triplel",
     "<value>{}</value><language>en</language>"),
])
def test_ims_lom(shred, prefix, namespace, inner):
    string = f"<langstring>{inner}</langstring>".format
    contributions = "".join(
        f"""<contribute><role><value>{string(role)}</value></role>
        <centity><vcard>{card}</vcard></centity></contribute>"""
        for role, card in (("author", PERSON), ("publisher", BODY)))
    assert shred(f"""<lom xmlns="{namespace}"><general><title>{string("Tides")}</title></general>
        <lifecycle>{contributions}</lifecycle><classification><taxonpath>
        <source>{string("nbc")}</source><taxon><id>38</id><taxon><id>38.90</id></taxon></taxon>
        </taxonpath></classification></lom>""") == (prefix, LOM_FIELDS)


def test_metabase_resource(shred):
    assert shred("""<learningresource xmlns="" guID="a"><accessPage URI="https://example.org/"/>
        <title><main>Tides</main></title><creator><name>Ash, B.</name><role>author</role></creator>
        <subject scheme="free">Sea</subject><subject scheme="ddc">551</subject>
        <identifier URI="https://example.org/a"/></learningresource>""") == ("metabase", lists({
            "title": "Tides", "creator": "Ash, B.", "subject": ["Sea", "551"], "class": "ddc:551",
            "identifier": "https://example.org/a", "metabase.accessPage": "https://example.org/",
            "metabase.creatorName": "Ash, B.", "metabase.creatorRole": "author"}))


def test_metabase_review(shred):
    assert shred('<peerReview xmlns=""><text>Clear.</text><rating>4</rating></peerReview>') == (
        "metabase", lists({"description": "Clear.", "metabase.rating": "4"}))


def test_unknown_format_uses_near_names_only_for_want_of_the_right_one(shred):
    _, fields = shred("""<item xmlns="urn:example:item"><Title>Tides</Title>
        <resourceName>tides.pdf</resourceName><author>Ash, B.</author></item>""")
    assert fields == lists({"title": "Tides", "creator": "Ash, B.",
                            "generic.text": ["Tides", "tides.pdf", "Ash, B."]})


def test_darwin_core_as_its_schema_of_2015_spells_it(shred):
    xml = f"<SimpleDarwinRecord {DWC}><d:waterbody>Baltic</d:waterbody></SimpleDarwinRecord>"
    assert shred(xml)[1]["dwc.waterBody"] == ["Baltic"]


@pytest.mark.parametrize("root, namespace, schema", [
    ("qualifieddc", "http://epubs.cclrc.ac.uk/xmlns/qdc/", "http://epubs.cclrc.ac.uk/xsd/qdc.xsd"),
    ("lom", "http://dpc.uba.uva.nl/schema/lom/triplel",
     "http://dpc.uba.uva.nl/schema/lom/triplel/lom.xsd")])
def test_wrapper_is_announced_with_its_own_schema(garner, shred, root, namespace, schema):
    shred(f'<{root} xmlns="{namespace}"/>')
    garner.serve()
    assert schema in texts(garner.oai("verb=ListMetadataFormats"), "schema")
