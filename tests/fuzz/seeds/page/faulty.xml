Warning: stray output
<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE OAI-PMH [<!ENTITY e "text">]>
<o:OAI-PMH xmlns:o="http://www.openarchives.org/OAI/2.0/"><o:ListRecords><!-- note -->
<o:record><o:header><o:identifier>a</o:identifier></o:header><o:metadata><dc:title a='<'>A & B &nbsp;&e;&#1;&#xD83D;&#xDE00; é < ]]></dc:title></o:metadata></o:record>
<o:record><o:header><o:identifier>b</o:identifier></o:header><o:metadata><x><y></x></o:metadata></o:record>
<o:resumptionToken>a&b</o:resumptionToken></o:ListRecords></o:OAI-PMH><br>
