<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE OAI-PMH [<!ENTITY a "tide &amp; &b;"><!ENTITY b "<i>sea</i>"><!ENTITY % p "x"><!ENTITY e SYSTEM "absent">]>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:m="urn:m"><ListRecords>
<record><header><identifier>a</identifier></header><metadata><m:a m:t="m:b"><!-- c --><?p i?>&a;&nbsp;&#x41;</m:a></metadata></record>
<record><header><identifier>b</identifier></header><metadata><m:a>&e;<u:b/></m:a></metadata></record>
</ListRecords></OAI-PMH>
