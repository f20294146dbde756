<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:h="https://example.org/herbarium" xmlns="http://www.loc.gov/mods/v3"
    exclude-result-prefixes="h">
  <xsl:template match="/h:sheet">
    <mods>
      <titleInfo>
        <title><xsl:value-of select="concat(h:taxon/h:genus, ' ', h:taxon/h:species)"/></title>
      </titleInfo>
      <identifier type="barcode"><xsl:value-of select="@barcode"/></identifier>
    </mods>
  </xsl:template>
</xsl:stylesheet>
