"""The command, on a small suite of our own."""

import pytest

from tests.conformance.__main__ import main

STYLESHEET = """\
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:f="urn:f"
    exclude-result-prefixes="f" expand-text="yes">
  <xsl:param name="edition" static="yes" select="0"/>
  <xsl:param name="reader" select="'nobody'"/>
  <xsl:template match="/"><shelf>{count(//book)} {$edition} {$reader}</shelf></xsl:template>
  <xsl:template match="." mode="twice"><xsl:param name="by"/>{. * $by}</xsl:template>
  <xsl:template name="index">
    <xsl:message>indexing</xsl:message>
    <xsl:result-document href="index.txt" method="text">{doc('urn:list')/*/name()}</xsl:result-document>
  </xsl:template>
  <xsl:function name="f:next" visibility="public">
    <xsl:param name="n"/><xsl:sequence select="$n + 1"/>
  </xsl:function>
</xsl:stylesheet>"""

XSLT_SET = """\
<test-set xmlns="http://www.w3.org/2012/10/xslt-test-catalog" xmlns:f="urn:f">
  <environment name="shelf">
    <source role="." file="books.xml"/><source uri="urn:list" file="books.xml"/>
    <stylesheet file="shelf.xsl"/>
  </environment>
  <test-case name="parameters"><environment ref="shelf"/>
    <test><param name="edition" static="yes" select="2"/><param name="reader" select="'Ann'"/></test>
    <result><assert>/shelf = '2 2 Ann'</assert></result></test-case>
  <test-case name="defaults"><environment ref="shelf"/><test/>
    <result><serialization-matches>>2 0 nobody&lt;</serialization-matches></result></test-case>
  <test-case name="mode"><environment ref="shelf"/>
    <test><initial-mode name="twice" select="21"><param name="by" select="2"/></initial-mode></test>
    <result><assert-string-value>42</assert-string-value></result></test-case>
  <test-case name="function"><environment ref="shelf"/>
    <test><initial-function name="f:next"><param select="1"/></initial-function><output tree="no"/></test>
    <result><assert-type>xs:integer</assert-type></result></test-case>
  <test-case name="documents"><environment ref="shelf"/><test><initial-template name="index"/></test>
    <result><all-of>
      <assert-message><assert-string-value>indexing</assert-string-value></assert-message>
      <assert-result-document uri="index.txt">
        <assert-serialization method="text">books</assert-serialization>
      </assert-result-document>
    </all-of></result></test-case>
  <test-case name="wrong-code"><environment ref="shelf"/><test><initial-template name="absent"/></test>
    <result><error code="XTDE0555"/></result></test-case>
  <test-case name="failing"><environment ref="shelf"/><test/>
    <result><assert-xml>&lt;desk/></assert-xml></result></test-case>
  <test-case name="unclaimed"><environment ref="shelf"/>
    <dependencies><feature value="XML_1.1"/></dependencies><test/>
    <result><assert-empty/></result></test-case>
  <test-case name="missing"><test><stylesheet file="gone.xsl"/></test>
    <result><assert-empty/></result></test-case>
</test-set>"""

XPATH_SET = """\
<test-set xmlns="http://www.w3.org/2010/09/qt-fots-catalog">
  <test-case name="environment">
    <environment>
      <source role="$list" file="books.xml"/><param name="n" select="1 + 1"/>
      <decimal-format decimal-separator="," grouping-separator="."/>
      <collection uri=""><query>7 to 8</query></collection>
    </environment>
    <test>count($list//book) * $n, format-number(0.5, '0,0'), collection()</test>
    <result><assert-permutation>'0,5', 8, 7, 4</assert-permutation></result></test-case>
  <test-case name="function"><test>abs#1</test><result><assert>$result(-1) = 1</assert></result></test-case>
  <test-case name="query"><dependency type="spec" value="XQ10+"/><test>&lt;a/></test>
    <result><assert-empty/></result></test-case>
</test-set>"""


@pytest.fixture
def command(tmp_path, capsys):
    (tmp_path / "catalog.xml").write_text('<catalog><test-set name="own" file="set.xml"/></catalog>')
    (tmp_path / "shelf.xsl").write_text(STYLESHEET)
    (tmp_path / "books.xml").write_text("<books><book/><book/></books>")

    def run(language, *arguments):
        (tmp_path / "set.xml").write_text(XSLT_SET if language == "xslt" else XPATH_SET)
        places = ["--suite", str(tmp_path), "--known-failures", str(tmp_path / "known.txt")]
        return main([language, *places, *arguments]), capsys.readouterr().out.splitlines()

    return run


def test_a_failure_counts_whether_or_not_it_is_known(command):
    pytest.importorskip("saxonche")
    status, lines = command("xslt")
    assert (status, lines[-1]) == (1, "6 passed, 1 failed, 2 skipped")
    assert lines[0] == "FAIL own/failing: at /: expected <desk>, got <shelf>"
    assert lines[-2] == "core: 6 of 7 pass (85.71%), 1 of them with the wrong error code"
    command("xslt", "failing", "--update")
    status, lines = command("xslt", "--failed")
    assert (status, lines[-1]) == (0, "0 passed, 1 failed, 0 skipped")


def test_a_known_failure_that_passes_is_a_difference(command, tmp_path):
    (tmp_path / "known.txt").write_text("own/defaults\nown/failing  # a remark\n")
    status, lines = command("xslt", "defaults")
    assert (status, lines[0]) == (1, "FIXED own/defaults")
    command("xslt", "defaults", "--update")
    assert (tmp_path / "known.txt").read_text().splitlines()[1:] == ["own/failing  # a remark"]


@pytest.mark.parametrize(("language", "case"), [("xslt", "defaults"), ("xpath", "environment")])
def test_the_module_is_python(command, language, case):
    _, lines = command(language, case, "--module")
    compile("\n".join(lines), "module", "exec")
    assert any(line.startswith("def ") for line in lines)


def test_an_xpath_case_gets_its_environment(command):
    status, lines = command("xpath")
    assert (status, lines[-1]) == (0, "2 passed, 0 failed, 1 skipped")


def test_assertions_without_a_referee_are_counted_and_listed(command):
    _, lines = command("xpath", "function", "--unrefereed")
    assert lines[0] == "UNREFEREED own/function: a function cannot be handed to Saxon"
    assert lines[-2].startswith("Saxon could not judge 1 assertions in 1 cases")
