<?xml version="1.0" encoding="UTF-8"?>
<garner:export xmlns:garner="urn:garner:export:1" sources="one">
<garner:record source="p" id="a" datestamp="2026-12-21T18:21:23Z" prefix="oai_dc"><garner:set spec="a"/><provenance xmlns="http://www.openarchives.org/OAI/2.0/provenance"><originDescription harvestDate="2020-01-01" altered="true"><baseURL>http://example.org/</baseURL><identifier>z</identifier><datestamp>2019-01-01</datestamp><metadataNamespace>urn:a</metadataNamespace></originDescription></provenance><garner:metadata><oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title xml:lang="en">The tide &amp; &lt;sea&gt; 潮汐</dc:title><dc:date>2020</dc:date></oai_dc:dc></garner:metadata></garner:record>
</garner:export>
