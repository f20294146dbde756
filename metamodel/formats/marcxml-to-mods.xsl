<?xml version="1.0" encoding="UTF-8"?>
<!-- MARC 21 to MODS 3.8. The output is valid whatever the record holds: no wrapper is written
     without its content, and MARC text goes only where the schema takes any string. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns="http://www.loc.gov/mods/v3"
                xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <xsl:output method="xml" encoding="UTF-8" omit-xml-declaration="yes"/>
  <xsl:variable name="leader" select="string(/*/*[local-name()='leader'])"/>
  <xsl:variable name="fixed" select="string(/*/*[@tag='008'])"/>
  <xsl:variable name="letters" select="'abcdefghijklmnopqrstuvwxyz'"/>
  <xsl:variable name="host-characters"
                select="concat($letters, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-')"/>

  <xsl:template match="/*" priority="9">
    <mods version="3.8">
      <xsl:attribute name="xsi:schemaLocation">
        <xsl:text>http://www.loc.gov/mods/v3 </xsl:text>
        <xsl:text>http://www.loc.gov/standards/mods/v3/mods-3-8.xsd</xsl:text>
      </xsl:attribute>
      <xsl:variable name="fields" select="*[*[normalize-space()]]"/>
      <xsl:apply-templates select="$fields[@tag='245']" mode="field"/>
      <xsl:call-template name="resource-type"/>
      <xsl:call-template name="origin"/>
      <xsl:call-template name="languages"/>
      <xsl:apply-templates select="$fields[@tag!='245']" mode="field"/>
      <recordInfo>
        <xsl:apply-templates select="*[@tag='040']/*[@code='a']" mode="as">
          <xsl:with-param name="name" select="'recordContentSource'"/>
        </xsl:apply-templates>
        <xsl:for-each select="*[@tag='001'][normalize-space()][1]">
          <recordIdentifier>
            <xsl:for-each select="../*[@tag='003'][normalize-space()][1]">
              <xsl:attribute name="source"><xsl:value-of select="."/></xsl:attribute>
            </xsl:for-each>
            <xsl:value-of select="normalize-space()"/>
          </recordIdentifier>
        </xsl:for-each>
        <recordOrigin>Converted from MARCXML</recordOrigin>
      </recordInfo>
    </mods>
  </xsl:template>

  <!-- A subfield as an element, without the ISBD mark that leads to the next subfield. -->
  <xsl:template match="*" mode="as">
    <xsl:param name="name"/>
    <xsl:param name="type" select="''"/>
    <xsl:param name="authority" select="''"/>
    <xsl:param name="marks" select="'/:;,='"/>
    <xsl:variable name="text" select="normalize-space()"/>
    <xsl:variable name="length" select="string-length($text)"/>
    <xsl:variable name="cut" select="number(contains($marks, substring($text, $length)))"/>
    <xsl:if test="$length > $cut">
      <xsl:element name="{$name}">
        <xsl:if test="string($type)">
          <xsl:attribute name="type"><xsl:value-of select="$type"/></xsl:attribute>
        </xsl:if>
        <xsl:if test="string($authority)">
          <xsl:attribute name="authority"><xsl:value-of select="$authority"/></xsl:attribute>
        </xsl:if>
        <xsl:value-of select="normalize-space(substring($text, 1, $length - $cut))"/>
      </xsl:element>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="field"/>

  <xsl:template name="resource-type">
    <xsl:variable name="code" select="substring($leader, 7, 1)"/>
    <xsl:variable name="type">
      <xsl:choose>
        <xsl:when test="$code='a' or $code='t'">text</xsl:when>
        <xsl:when test="$code='e' or $code='f'">cartographic</xsl:when>
        <xsl:when test="$code='c' or $code='d'">notated music</xsl:when>
        <xsl:when test="$code='i'">sound recording-nonmusical</xsl:when>
        <xsl:when test="$code='j'">sound recording-musical</xsl:when>
        <xsl:when test="$code='k'">still image</xsl:when>
        <xsl:when test="$code='g'">moving image</xsl:when>
        <xsl:when test="$code='r'">three dimensional object</xsl:when>
        <xsl:when test="$code='m'">software, multimedia</xsl:when>
        <xsl:when test="$code='o' or $code='p'">mixed material</xsl:when>
      </xsl:choose>
    </xsl:variable>
    <xsl:if test="string($type)">
      <typeOfResource><xsl:value-of select="$type"/></typeOfResource>
    </xsl:if>
  </xsl:template>

  <xsl:template name="origin">
    <xsl:variable name="year" select="substring($fixed, 8, 4)"/>
    <xsl:if test="string-length($year) = 4 and not(translate($year, '0123456789', ''))">
      <originInfo>
        <dateIssued encoding="marc"><xsl:value-of select="$year"/></dateIssued>
      </originInfo>
    </xsl:if>
  </xsl:template>

  <xsl:template name="languages">
    <xsl:variable name="main" select="substring($fixed, 36, 3)"/>
    <xsl:if test="string-length($main) = 3 and not(translate($main, $letters, ''))">
      <language>
        <languageTerm type="code" authority="iso639-2b">
          <xsl:value-of select="$main"/>
        </languageTerm>
      </language>
    </xsl:if>
    <xsl:for-each select="*[@tag='041']/*[@code='a'][normalize-space()][. != $main]">
      <language>
        <languageTerm type="code"><xsl:value-of select="normalize-space()"/></languageTerm>
      </language>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="*[@tag='130' or @tag='240' or @tag='245' or @tag='246']" mode="field">
    <titleInfo>
      <xsl:if test="@tag='246'">
        <xsl:attribute name="type">alternative</xsl:attribute>
      </xsl:if>
      <xsl:if test="@tag='130' or @tag='240'">
        <xsl:attribute name="type">uniform</xsl:attribute>
      </xsl:if>
      <xsl:apply-templates select="*[@code='a']" mode="as">
        <xsl:with-param name="name" select="'title'"/>
      </xsl:apply-templates>
      <xsl:apply-templates select="*[@code='b']" mode="as">
        <xsl:with-param name="name" select="'subTitle'"/>
      </xsl:apply-templates>
      <xsl:apply-templates select="*[@code='n']" mode="as">
        <xsl:with-param name="name" select="'partNumber'"/>
      </xsl:apply-templates>
      <xsl:apply-templates select="*[@code='p']" mode="as">
        <xsl:with-param name="name" select="'partName'"/>
      </xsl:apply-templates>
    </titleInfo>
    <xsl:apply-templates select="self::*[@tag='245']/*[@code='c']" mode="as">
      <xsl:with-param name="name" select="'note'"/>
      <xsl:with-param name="type" select="'statement of responsibility'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template name="name">
    <name>
      <xsl:attribute name="type">
        <xsl:choose>
          <xsl:when test="substring(@tag, 2) = '10'">corporate</xsl:when>
          <xsl:when test="substring(@tag, 2) = '11'">conference</xsl:when>
          <xsl:otherwise>personal</xsl:otherwise>
        </xsl:choose>
      </xsl:attribute>
      <xsl:apply-templates select="*[@code='a' or @code='b']" mode="as">
        <xsl:with-param name="name" select="'namePart'"/>
      </xsl:apply-templates>
      <xsl:apply-templates select="*[@code='d']" mode="as">
        <xsl:with-param name="name" select="'namePart'"/>
        <xsl:with-param name="type" select="'date'"/>
      </xsl:apply-templates>
      <xsl:apply-templates select="*[@code='u']" mode="as">
        <xsl:with-param name="name" select="'affiliation'"/>
      </xsl:apply-templates>
      <xsl:apply-templates select="*[@code='0']" mode="as">
        <xsl:with-param name="name" select="'nameIdentifier'"/>
      </xsl:apply-templates>
      <xsl:for-each select="*[@code='4'][translate(normalize-space(), '/:;,=', '')]">
        <role>
          <xsl:apply-templates select="." mode="as">
            <xsl:with-param name="name" select="'roleTerm'"/>
            <xsl:with-param name="type" select="'code'"/>
            <xsl:with-param name="authority" select="'marcrelator'"/>
          </xsl:apply-templates>
        </role>
      </xsl:for-each>
      <xsl:variable name="role" select="translate(number(substring(@tag, 2) = '11'), '01', 'ej')"/>
      <xsl:for-each select="*[@code=$role][translate(normalize-space(), '/:;,=', '')]">
        <role>
          <xsl:apply-templates select="." mode="as">
            <xsl:with-param name="name" select="'roleTerm'"/>
            <xsl:with-param name="type" select="'text'"/>
          </xsl:apply-templates>
        </role>
      </xsl:for-each>
    </name>
  </xsl:template>

  <xsl:template match="*[@tag='100' or @tag='110' or @tag='111' or @tag='700' or
                         @tag='710' or @tag='711' or @tag='720']" mode="field">
    <xsl:choose>
      <xsl:when test="*[@code='t'] and starts-with(@tag, '7')">
        <relatedItem>
          <titleInfo>
            <xsl:apply-templates select="*[@code='t']" mode="as">
              <xsl:with-param name="name" select="'title'"/>
            </xsl:apply-templates>
          </titleInfo>
          <xsl:call-template name="name"/>
        </relatedItem>
      </xsl:when>
      <xsl:when test="*[@code='a'][normalize-space()]"><xsl:call-template name="name"/></xsl:when>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="*[@tag='250']" mode="field">
    <xsl:if test="*[@code='a'][translate(normalize-space(), '/:;,=', '')]">
      <originInfo>
        <xsl:apply-templates select="*[@code='a']" mode="as">
          <xsl:with-param name="name" select="'edition'"/>
        </xsl:apply-templates>
      </originInfo>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*[@tag='260' or @tag='264']" mode="field">
    <xsl:choose>
      <xsl:when test="@tag='264' and @ind2='4'">
        <xsl:if test="*[@code='c'][translate(normalize-space(), '/:;,=', '')]">
          <originInfo>
            <xsl:apply-templates select="*[@code='c']" mode="as">
              <xsl:with-param name="name" select="'copyrightDate'"/>
            </xsl:apply-templates>
          </originInfo>
        </xsl:if>
      </xsl:when>
      <xsl:when test="*[@code='a' or @code='b' or @code='c']
                       [translate(normalize-space(), '/:;,=', '')]">
        <originInfo>
          <xsl:if test="@tag='264' and @ind2='2'">
            <xsl:attribute name="eventType">distribution</xsl:attribute>
          </xsl:if>
          <xsl:if test="@tag='264' and @ind2='3'">
            <xsl:attribute name="eventType">manufacture</xsl:attribute>
          </xsl:if>
          <xsl:for-each select="*[@code='a'][translate(normalize-space(), '/:;,=', '')]">
            <place>
              <xsl:apply-templates select="." mode="as">
                <xsl:with-param name="name" select="'placeTerm'"/>
                <xsl:with-param name="type" select="'text'"/>
              </xsl:apply-templates>
            </place>
          </xsl:for-each>
          <xsl:apply-templates select="*[@code='b']" mode="as">
            <xsl:with-param name="name" select="'publisher'"/>
          </xsl:apply-templates>
          <xsl:apply-templates select="*[@code='c']" mode="as">
            <xsl:with-param name="name" select="'dateIssued'"/>
          </xsl:apply-templates>
        </originInfo>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="*[@tag='300']" mode="field">
    <xsl:if test="*[@code='a' or @code='b' or @code='c'][normalize-space()]">
      <physicalDescription>
        <extent>
          <xsl:for-each select="*[@code='a' or @code='b' or @code='c'][normalize-space()]">
            <xsl:if test="position() > 1"><xsl:text> </xsl:text></xsl:if>
            <xsl:value-of select="normalize-space()"/>
          </xsl:for-each>
        </extent>
      </physicalDescription>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*[@tag='336' or @tag='655']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'genre'"/>
      <xsl:with-param name="authority" select="*[@code='2']"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='520']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'abstract'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='505']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'tableOfContents'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='500' or @tag='502' or @tag='504' or @tag='546']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'note'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='506']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'accessCondition'"/>
      <xsl:with-param name="type" select="'restriction on access'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='540']" mode="field">
    <xsl:apply-templates select="*[@code='a' or @code='u']" mode="as">
      <xsl:with-param name="name" select="'accessCondition'"/>
      <xsl:with-param name="type" select="'use and reproduction'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='600' or @tag='610' or @tag='611']" mode="field">
    <xsl:if test="*[@code='a'][translate(normalize-space(), '/:;,=', '')]">
      <subject>
        <name>
          <xsl:apply-templates select="*[@code='a' or @code='b' or @code='c' or @code='d']" mode="as">
            <xsl:with-param name="name" select="'namePart'"/>
          </xsl:apply-templates>
        </name>
        <xsl:apply-templates select="*[@code='x']" mode="as">
          <xsl:with-param name="name" select="'topic'"/>
        </xsl:apply-templates>
      </subject>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*[@tag='630' or @tag='648' or @tag='650' or @tag='651' or
                         @tag='653' or @tag='689']" mode="field">
    <xsl:if test="*[@code='a'][translate(normalize-space(), '/:;,=', '')]">
      <subject>
        <xsl:if test="@ind2='0' and @tag!='653' and @tag!='689'">
          <xsl:attribute name="authority">lcsh</xsl:attribute>
        </xsl:if>
        <xsl:apply-templates select="self::*[@tag='648']/*[@code='a']" mode="as">
          <xsl:with-param name="name" select="'temporal'"/>
        </xsl:apply-templates>
        <xsl:apply-templates select="self::*[@tag='651']/*[@code='a']" mode="as">
          <xsl:with-param name="name" select="'geographic'"/>
        </xsl:apply-templates>
        <xsl:apply-templates select="self::*[@tag!='648' and @tag!='651']/*[@code='a']" mode="as">
          <xsl:with-param name="name" select="'topic'"/>
        </xsl:apply-templates>
        <xsl:apply-templates select="*[@code='x']" mode="as">
          <xsl:with-param name="name" select="'topic'"/>
        </xsl:apply-templates>
        <xsl:apply-templates select="*[@code='z']" mode="as">
          <xsl:with-param name="name" select="'geographic'"/>
        </xsl:apply-templates>
        <xsl:apply-templates select="*[@code='y']" mode="as">
          <xsl:with-param name="name" select="'temporal'"/>
        </xsl:apply-templates>
        <xsl:apply-templates select="*[@code='v']" mode="as">
          <xsl:with-param name="name" select="'genre'"/>
        </xsl:apply-templates>
      </subject>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*[@tag='050']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'classification'"/>
      <xsl:with-param name="authority" select="'lcc'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='080']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'classification'"/>
      <xsl:with-param name="authority" select="'udc'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='082' or @tag='083']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'classification'"/>
      <xsl:with-param name="authority" select="'ddc'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='072' or @tag='084']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'classification'"/>
      <xsl:with-param name="authority" select="*[@code='2']"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='010']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'identifier'"/>
      <xsl:with-param name="type" select="'lccn'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='020']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'identifier'"/>
      <xsl:with-param name="type" select="'isbn'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='022']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'identifier'"/>
      <xsl:with-param name="type" select="'issn'"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='024']" mode="field">
    <xsl:apply-templates select="*[@code='a']" mode="as">
      <xsl:with-param name="name" select="'identifier'"/>
      <xsl:with-param name="type" select="*[@code='2']"/>
    </xsl:apply-templates>
  </xsl:template>

  <xsl:template match="*[@tag='490' or @tag='830']" mode="field">
    <xsl:if test="*[@code='a'][translate(normalize-space(), '/:;,=', '')]">
      <relatedItem type="series">
        <titleInfo>
          <xsl:apply-templates select="*[@code='a']" mode="as">
            <xsl:with-param name="name" select="'title'"/>
          </xsl:apply-templates>
          <xsl:apply-templates select="*[@code='v']" mode="as">
            <xsl:with-param name="name" select="'partNumber'"/>
          </xsl:apply-templates>
        </titleInfo>
      </relatedItem>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*[@tag='773' or @tag='776' or @tag='780' or @tag='785' or
                         @tag='787']" mode="field">
    <xsl:if test="*[@code='t'][translate(normalize-space(), '/:;,=', '')]">
      <relatedItem>
        <xsl:attribute name="type">
          <xsl:choose>
            <xsl:when test="@tag='773'">host</xsl:when>
            <xsl:when test="@tag='776'">otherFormat</xsl:when>
            <xsl:when test="@tag='780'">preceding</xsl:when>
            <xsl:when test="@tag='785'">succeeding</xsl:when>
            <xsl:otherwise>references</xsl:otherwise>
          </xsl:choose>
        </xsl:attribute>
        <titleInfo>
          <xsl:apply-templates select="*[@code='t']" mode="as">
            <xsl:with-param name="name" select="'title'"/>
          </xsl:apply-templates>
        </titleInfo>
        <xsl:apply-templates select="*[@code='x']" mode="as">
          <xsl:with-param name="name" select="'identifier'"/>
          <xsl:with-param name="type" select="'issn'"/>
        </xsl:apply-templates>
        <xsl:apply-templates select="*[@code='z']" mode="as">
          <xsl:with-param name="name" select="'identifier'"/>
          <xsl:with-param name="type" select="'isbn'"/>
        </xsl:apply-templates>
        <xsl:for-each select="*[@code='g'][translate(normalize-space(), '/:;,=', '')]">
          <part>
            <xsl:apply-templates select="." mode="as">
              <xsl:with-param name="name" select="'text'"/>
            </xsl:apply-templates>
          </part>
        </xsl:for-each>
      </relatedItem>
    </xsl:if>
  </xsl:template>

  <!-- A url must be an anyURI. What is not plainly one stays an identifier. -->

  <xsl:template match="*[@tag='856']" mode="field">
    <xsl:for-each select="*[@code='u'][normalize-space()]">
      <xsl:variable name="url" select="normalize-space()"/>
      <xsl:variable name="rest" select="substring-after($url, '://')"/>
      <xsl:variable name="host" select="substring-before(concat($rest, '/'), '/')"/>
      <xsl:choose>
        <xsl:when test="(starts-with($url, 'http://') or starts-with($url, 'https://')) and
                      $host and not(translate($host, $host-characters, '')) and
                      not(translate($rest, concat($host-characters, '/?=&amp;_~:+,;'), ''))">
          <location><url><xsl:value-of select="$url"/></url></location>
        </xsl:when>
        <xsl:otherwise>
          <identifier type="uri"><xsl:value-of select="$url"/></identifier>
        </xsl:otherwise>
      </xsl:choose>
    </xsl:for-each>
  </xsl:template>
</xsl:stylesheet>
