<!DOCTYPE reference PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN" "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd">
<reference><title>All commands</title>
  <refentry id="kettle.1">
    <refentryinfo><date>2021-03-04</date><productname>Kettle</productname></refentryinfo>
    <refmeta><refentrytitle>kettle</refentrytitle><manvolnum>1</manvolnum></refmeta>
    <refnamediv><refname>kettle</refname><refname>boil</refname><refpurpose>heat water &ndash; quickly</refpurpose></refnamediv>
    <refsynopsisdiv><cmdsynopsis><command>kettle</command><arg>-t <replaceable>degrees</replaceable></arg>
      <arg rep="repeat" choice="plain">cup</arg></cmdsynopsis></refsynopsisdiv>
    <refsect1><title>Options</title>
      <variablelist><varlistentry><term><option>-t</option></term>
        <listitem><para>Stop at this heat. It's kept in <filename>~/.kettle\rc</filename>.</para></listitem></varlistentry></variablelist>
    </refsect1>
  </refentry>
</reference>
