<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xml:base="urn:v" xmlns="http://www.w3.org/2004/02/skos/core#">
<r:Description r:about="urn:s"><r:type r:resource="http://www.w3.org/2004/02/skos/core#ConceptScheme"/></r:Description>
<Concept r:ID="n"><notation>N</notation><prefLabel xml:lang="en">Nature</prefLabel><narrower><Concept r:about="#t"><altLabel>Trees</altLabel><prefLabel>Woods</prefLabel></Concept></narrower></Concept>
<r:Description r:nodeID="o"><notation>O</notation><broader r:resource="#t"/></r:Description></r:RDF>
