<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE book PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd" [
<!ENTITY % names SYSTEM "names.ent">
%names;
<!ENTITY care SYSTEM "parts/care.xml">
]>
<book id="kettle" lang="en" xmlns:xi="http://www.w3.org/2001/XInclude">
  <bookinfo>
    <title>The &product; Handbook</title>
    <corpauthor>The &product; project</corpauthor>
    <copyright><year>2019</year><year>2020</year><year>2021</year><holder>The &product; project</holder></copyright>
    <legalnotice><para>Use it at your own risk &mdash; the water is hot.</para></legalnotice>
  </bookinfo>
  <preface id="why"><title>Why boil?</title>
    <para>Release &release; reaches 100&nbsp;&deg;C sooner.<footnote><para>At sea level.</para></footnote>
      Read <xref linkend="care"/>, then <xref linkend="times"/> and <link linkend="kettle.1">the manual</link>.
      <indexterm><primary>boiling</primary><secondary>point</secondary></indexterm></para>
  </preface>
  <xi:include href="parts/use.xml"/>
  &care;
  <reference id="commands"><title>Commands</title>
    <xi:include href="parts/command.xml" xpointer="kettle.1"/>
    <xi:include href="parts/absent.xml"><xi:fallback/></xi:include>
  </reference>
  <glossary><glossentry id="scale"><glossterm>Scale</glossterm>
    <glossdef><para>What hard water leaves behind.</para></glossdef></glossentry></glossary>
  <index/>
</book>
