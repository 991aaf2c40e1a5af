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

  <!-- Wrappers give their content. All other xml:tm elements give nothing. -->
  <xsl:template match="tm:* | old:*"/>
  <xsl:template name="content"
    match="tm:tm | old:tm | tm:te | old:te | tm:tu | old:tu | tm:ti[@subflow = 'yes'] | old:ti[@subflow = 'yes']">
    <xsl:choose>
      <xsl:when test="tm:tu/tm:span | old:tu/old:span | tm:ti/tm:span | old:ti/old:span">
        <xsl:apply-templates select="node()[1]" mode="walk"/>
      </xsl:when>
      <xsl:otherwise>
        <xsl:apply-templates/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!--
    A pair of tm:span crosses units, so their paragraph is walked node by node. A start writes its element,
    then passes over what it wrote: "skip" counts the ends still to be passed.
  -->
  <xsl:template match="node()" mode="walk">
    <xsl:param name="skip" select="0"/>
    <xsl:param name="inside" select="false()"/>
    <xsl:variable name="span" select="self::tm:span/@type | self::old:span/@type"/>
    <xsl:choose>
      <xsl:when test="(self::tm:tu or self::old:tu or ((self::tm:ti or self::old:ti) and @subflow = 'yes')) and node()">
        <xsl:apply-templates select="node()[1]" mode="walk">
          <xsl:with-param name="skip" select="$skip"/>
          <xsl:with-param name="inside" select="$inside"/>
        </xsl:apply-templates>
      </xsl:when>
      <xsl:when test="$span = 'end' and $skip = 0 and $inside"/>
      <xsl:otherwise>
        <xsl:if test="$skip = 0 and $span = 'start'">
          <xsl:element name="{@name}" namespace="{namespace::*[name() = substring-before(current()/@name, ':')]}">
            <xsl:apply-templates select="@*[name() != 'name' and name() != 'type']"/>
            <xsl:apply-templates select="*" mode="attribute"/>
            <xsl:call-template name="onward">
              <xsl:with-param name="skip" select="0"/>
              <xsl:with-param name="inside" select="true()"/>
            </xsl:call-template>
          </xsl:element>
        </xsl:if>
        <xsl:apply-templates select="self::node()[$skip = 0]"/>
        <xsl:call-template name="onward">
          <xsl:with-param name="skip" select="$skip + number($span = 'start') - number($span = 'end' and $skip &gt; 0)"/>
          <xsl:with-param name="inside" select="$inside"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="onward">
    <xsl:param name="skip"/>
    <xsl:param name="inside"/>
    <xsl:variable name="last" select="not(following-sibling::node())"/>
    <xsl:variable name="unit" select="parent::*[self::tm:tu or self::old:tu or self::tm:ti or self::old:ti]"/>
    <xsl:apply-templates select="following-sibling::node()[1] | $unit[$last]/following-sibling::node()[1]" mode="walk">
      <xsl:with-param name="skip" select="$skip"/>
      <xsl:with-param name="inside" select="$inside"/>
    </xsl:apply-templates>
  </xsl:template>
</xsl:stylesheet>
