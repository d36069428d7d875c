<!DOCTYPE chapter PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd">
<chapter id="use" xmlns:xi="http://www.w3.org/2001/XInclude"><title>Daily use</title>
  <sect1 id="filling"><title>Filling&hellip;</title>
    <orderedlist numeration="lowerroman"><listitem><para>Open the lid.</para></listitem>
      <listitem><para>See <ulink url="https://example.org/a b?c=1&amp;d=2">the chart</ulink>.</para></listitem></orderedlist>
    <example><title>The guard</title><programlisting><xi:include href="listing.txt" parse="text" encoding="UTF-8"/></programlisting></example>
    <figure><title>The spout</title><mediaobject><imageobject><imagedata fileref="spout.png" width="3cm"/></imageobject></mediaobject></figure>
  </sect1>
  <sect1><title>Waiting</title>
    <table id="times"><title>Times</title>
      <tgroup cols="3"><colspec colname="a" colwidth="1*"/><colspec colname="b" colwidth="2*"/><colspec colname="c" colwidth="4*"/>
        <thead><row><entry>Cups</entry><entry namest="b" nameend="c">Seconds</entry></row></thead>
        <tbody><row><entry morerows="1">1</entry><entry>40</entry><entry>&frac12;</entry></row>
          <row><entry>45</entry><entry/></row></tbody>
      </tgroup>
    </table>
  </sect1>
</chapter>
