<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2020-06-01T12:00:00Z</responseDate>
<request verb="ListRecords">http://example.org/oai</request><ListRecords>
<record><header><identifier>a</identifier><datestamp>2020-01-01</datestamp><setSpec>a</setSpec></header>
<metadata><oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title xml:lang="en">The tide &amp; <![CDATA[<sea>]]> 潮汐</dc:title><dc:date>2020</dc:date></oai_dc:dc></metadata>
<about><provenance xmlns="http://www.openarchives.org/OAI/2.0/provenance"><originDescription harvestDate="2020-01-01" altered="true"><baseURL>http://example.org/</baseURL><identifier>z</identifier><datestamp>2019-01-01</datestamp><metadataNamespace>urn:a</metadataNamespace></originDescription></provenance></about></record>
<record><header status="deleted"><identifier>b</identifier><datestamp>2020-01-01</datestamp></header></record>
<resumptionToken completeListSize="2" cursor="0"/></ListRecords></OAI-PMH>
