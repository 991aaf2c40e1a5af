<?xml version="1.0" encoding="UTF-8"?>
<!--
  Removes xml:tm from a document, for tool chains that cannot run "xmltm-git strip". XSLT 1.0.
  The result is the same XML, though not the same bytes: a processor drops the DOCTYPE and expands entities.
-->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
  xmlns:tm="urn:X-etsi-xml-tm-tags" xmlns:old="urn:xmlintl-tm-tags" xmlns:tmg="urn:xmltm-git:1"
  exclude-result-prefixes="tm old tmg">
  <xsl:output method="xml" encoding="UTF-8"/>

  <xsl:template match="@* | text() | comment() | processing-instruction()">
    <xsl:copy/>
  </xsl:template>

  <xsl:template match="@tm:* | @old:* | @tmg:*"/>

  <!-- Not xsl:copy, which would bring the xml:tm namespace declarations along. -->
  <xsl:template match="*">
    <xsl:element name="{name()}" namespace="{namespace-uri()}">
      <xsl:copy-of select="namespace::*[. != 'urn:X-etsi-xml-tm-tags' and . != 'urn:xmlintl-tm-tags' and . != 'urn:xmltm-git:1']"/>
      <xsl:apply-templates select="@*"/>
      <xsl:apply-templates select="* | tm:tm/* | old:tm/*" mode="attribute"/>
      <xsl:call-template name="content"/>
    </xsl:element>
  </xsl:template>

  <!-- Translatable attributes go back into their element. -->
  <xsl:template match="*" mode="attribute"/>
  <xsl:template match="tm:ta | old:ta | tm:ti[not(@subflow = 'yes')] | old:ti[not(@subflow = 'yes')] | tm:attr | old:attr" mode="attribute">
    <xsl:variable name="prefix" select="substring-before(@name, ':')"/>
    <xsl:attribute name="{@name}" namespace="{namespace::*[$prefix and name() = $prefix]}">
      <xsl:choose>
        <xsl:when test="@value"><xsl:value-of select="@value"/></xsl:when>
        <xsl:when test="@xml:space = 'preserve'"><xsl:value-of select="."/></xsl:when>
        <xsl:otherwise><xsl:value-of select="translate(., '&#9;&#10;', '  ')"/></xsl:otherwise>
      </xsl:choose>
    </xsl:attribute>
  </xsl:template>

  <!-- The content of an element, as one list with the xml:tm wrappers taken away. -->
  <xsl:template name="content" match="/">
    <xsl:variable name="children" select="node() | tm:tm/node() | old:tm/node()"/>
    <xsl:variable name="flows" select="$children | $children[self::tm:te or self::old:te]/node()"/>
    <xsl:variable name="all" select="$flows | $flows[self::tm:tu or self::old:tu or ((self::tm:ti or self::old:ti) and @subflow = 'yes')]/node()"/>
    <xsl:call-template name="sequence">
      <xsl:with-param name="nodes" select="$all[not(self::tm:* or self::old:*) or local-name() = 'span']"/>
    </xsl:call-template>
  </xsl:template>

  <!-- Writes the list, and turns each pair of tm:span back into the element that it stands for. -->
  <xsl:template name="sequence">
    <xsl:param name="nodes"/>
    <xsl:variable name="start" select="$nodes[(self::tm:span or self::old:span) and @type = 'start'][1]"/>
    <xsl:choose>
      <xsl:when test="not($start)">
        <xsl:apply-templates select="$nodes[not(self::tm:* or self::old:*)]"/>
      </xsl:when>
      <xsl:otherwise>
        <xsl:variable name="from">
          <xsl:for-each select="$nodes">
            <xsl:if test="count(. | $start) = 1"><xsl:value-of select="position()"/></xsl:if>
          </xsl:for-each>
        </xsl:variable>
        <xsl:variable name="rest" select="$nodes[position() &gt; number($from)]"/>
        <xsl:variable name="end">
          <xsl:call-template name="find-end">
            <xsl:with-param name="spans" select="$rest[self::tm:span or self::old:span]"/>
          </xsl:call-template>
        </xsl:variable>
        <!-- Without an end, the element runs to the end of its parent. -->
        <xsl:variable name="to">
          <xsl:for-each select="$rest">
            <xsl:if test="generate-id() = $end or ($end = '' and position() = last())">
              <xsl:value-of select="position()"/>
            </xsl:if>
          </xsl:for-each>
        </xsl:variable>
        <xsl:apply-templates select="$nodes[position() &lt; number($from)][not(self::tm:* or self::old:*)]"/>
        <xsl:element name="{$start/@name}" namespace="{$start/namespace::*[name() = substring-before($start/@name, ':')]}">
          <xsl:apply-templates select="$start/@*[name() != 'name' and name() != 'type']"/>
          <xsl:apply-templates select="$start/*" mode="attribute"/>
          <xsl:call-template name="sequence">
            <xsl:with-param name="nodes" select="$rest[position() &lt;= number($to)]"/>
          </xsl:call-template>
        </xsl:element>
        <xsl:call-template name="sequence">
          <xsl:with-param name="nodes" select="$rest[position() &gt; number($to)]"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="find-end">
    <xsl:param name="spans"/>
    <xsl:param name="depth" select="1"/>
    <xsl:variable name="after" select="$depth + 2 * count($spans[1][@type = 'start']) - 1"/>
    <xsl:choose>
      <xsl:when test="not($spans) or $after = 0">
        <xsl:value-of select="generate-id($spans[1])"/>
      </xsl:when>
      <xsl:otherwise>
        <xsl:call-template name="find-end">
          <xsl:with-param name="spans" select="$spans[position() &gt; 1]"/>
          <xsl:with-param name="depth" select="$after"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
