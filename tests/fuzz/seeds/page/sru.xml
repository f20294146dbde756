<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/"><numberOfRecords>9</numberOfRecords><records>
<record><recordSchema>info:srw/schema/1/marcxml-v1.1</recordSchema><recordData><collection xmlns=""><record><controlfield tag="001">1</controlfield></record></collection></recordData><recordPosition>1</recordPosition></record>
<record><recordSchema>dc</recordSchema><recordIdentifier>b</recordIdentifier><recordData>&lt;?xml version="1.0"?>&lt;dc>&lt;title>Tides&lt;/title>&lt;/dc></recordData></record>
<record><recordData><record xmlns="http://www.openarchives.org/OAI/2.0/"><header><identifier>c</identifier></header><metadata><a xmlns="urn:a">b</a></metadata></record></recordData></record>
<record><recordData><diagnostic xmlns="http://www.loc.gov/zing/srw/diagnostic/"><uri>info:srw/diagnostic/1/67</uri></diagnostic></recordData></record></records>
<diagnostics><diagnostic><uri>info:srw/diagnostic/1/61</uri><message>far</message></diagnostic></diagnostics></searchRetrieveResponse>
