<collection xmlns="http://www.loc.gov/MARC21/slim">
  <record>
    <leader>00000cam a2200000 i 4500</leader>
    <controlfield tag="001">kettle1</controlfield>
    <controlfield tag="005">20190304101500.0</controlfield>
    <controlfield tag="008">190304s2019    enka     b    001 0 eng  </controlfield>
    <datafield tag="020" ind1=" " ind2=" "><subfield code="a">9780000000002</subfield><subfield code="q">(paperback)</subfield></datafield>
    <datafield tag="041" ind1="1" ind2=" "><subfield code="a">eng</subfield><subfield code="h">fre</subfield></datafield>
    <datafield tag="045" ind1=" " ind2=" "><subfield code="a">w5x9</subfield></datafield>
    <datafield tag="050" ind1="0" ind2="0"><subfield code="a">TX657.K4</subfield><subfield code="b">M37 2019</subfield></datafield>
    <datafield tag="100" ind1="1" ind2=" "><subfield code="a">Marée, Éloïse,</subfield><subfield code="d">1961-</subfield><subfield code="e">author.</subfield></datafield>
    <datafield tag="240" ind1="1" ind2="3"><subfield code="a">La bouilloire.</subfield><subfield code="l">English</subfield></datafield>
    <datafield tag="245" ind1="1" ind2="4"><subfield code="a">The kettle :</subfield><subfield code="b">a history of boiling /</subfield><subfield code="c">Éloïse Marée.</subfield></datafield>
    <datafield tag="250" ind1=" " ind2=" "><subfield code="a">Second edition.</subfield></datafield>
    <datafield tag="264" ind1=" " ind2="1"><subfield code="a">London :</subfield><subfield code="b">Spout Press,</subfield><subfield code="c">[2019]</subfield></datafield>
    <datafield tag="300" ind1=" " ind2=" "><subfield code="a">xii, 214 pages :</subfield><subfield code="b">illustrations ;</subfield><subfield code="c">22 cm</subfield></datafield>
    <datafield tag="336" ind1=" " ind2=" "><subfield code="a">text</subfield><subfield code="b">txt</subfield><subfield code="2">rdacontent</subfield></datafield>
    <datafield tag="490" ind1="0" ind2=" "><subfield code="a">Household things ;</subfield><subfield code="v">no. 7</subfield></datafield>
    <datafield tag="504" ind1=" " ind2=" "><subfield code="a">Includes bibliographical references and index.</subfield></datafield>
    <datafield tag="650" ind1=" " ind2="0"><subfield code="a">Kettles</subfield><subfield code="z">Europe</subfield><subfield code="x">History.</subfield></datafield>
    <datafield tag="700" ind1="1" ind2=" "><subfield code="a">Brook, Tom,</subfield><subfield code="e">translator, illustrator.</subfield></datafield>
    <datafield tag="776" ind1="0" ind2="8"><subfield code="i">Online version:</subfield><subfield code="t">Kettle</subfield><subfield code="z">9780000000019</subfield></datafield>
  </record>
</collection>
