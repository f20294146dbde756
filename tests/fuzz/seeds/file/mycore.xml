<mycoreclass ID="c"><categories><category ID="N"><label xml:lang="de" text="Natur"/>
<category ID="N2"><label xml:lang="x-uri" text="urn:n2"/><label text="Trees"/></category></category></categories></mycoreclass>
