<collection xmlns="http://www.loc.gov/MARC21/slim"><record><leader>00000nam a2200000 a 4500</leader>
<controlfield tag="001">1</controlfield><controlfield tag="008">200101s2020    xx            000 0 eng d</controlfield>
<datafield tag="245" ind1="1" ind2="0"><subfield code="a">Tides :</subfield><subfield code="b">a guide /</subfield></datafield>
<datafield tag="020" ind1=" " ind2=" "><subfield code="a">0306406152</subfield></datafield></record></collection>
