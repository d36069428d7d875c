import json
import subprocess
import sys
from pathlib import Path

BODY = """
<xsl:import href="base.xsl"/>
<xsl:param name="unused" select="1"/>
<xsl:variable name="never" select="2"/>
<xsl:template match="a">
  <xsl:variable name="empty" as="item()*"><xsl:sequence select="()"/></xsl:variable>
  <xsl:choose>
    <xsl:when test="$empty">
      <no/>
    </xsl:when>
    <xsl:otherwise>
      <xsl:value-of
          select="f:one()"/>
    </xsl:otherwise>
  </xsl:choose>
  <xsl:try>
    <xsl:sequence select="error()"/>
    <after/>
    <xsl:catch select="()"/>
  </xsl:try>
  <xsl:apply-imports>
    <xsl:with-param name="p" select="1"/>
  </xsl:apply-imports>
</xsl:template>
<!-- pragma: no cover -->
<xsl:template match="b"/>
<xsl:function name="f:one">
  <xsl:sequence select="1"/>
</xsl:function>"""


def test_stylesheets_and_stored_modules_are_measured(write, command):
    write('<xsl:template match="a"/>\n<xsl:template match="c"/>', name="base.xsl")
    write('<xsl:template match="a"/>', name="idle.xsl")
    write('<xsl:template match="a"/>\n<xsl:template match="c"/>', name="stored.xsl")
    write(BODY)
    command("compile", "stored.xsl", "-o", "stored.py")
    Path(".coveragerc").write_text("[run]\nplugins = xslc.coverage\ncore = ctrace\nsource = .\nomit = *.py\n")
    Path("use.py").write_text(
        "import stored, xslc\nstored.transform('in.xml')\nxslc.compile('s.xsl').transform('in.xml')"
    )
    for words in (["run", "use.py"], ["json"], ["html"]):
        subprocess.run([sys.executable, "-m", "coverage", *words], check=True, capture_output=True)
    files = json.loads(Path("coverage.json").read_text())["files"]
    assert {name: (each["executed_lines"], each["missing_lines"]) for name, each in files.items()} == {
        "s.xsl": ([5, 6, 7, 11, 12, 16, 17, 19, 21, 27, 28], [4, 8, 9, 18]),
        "base.xsl": ([2], [3]),
        "idle.xsl": ([], [2]),
        "stored.xsl": ([2], [3]),
    }
    assert files["s.xsl"]["excluded_lines"] == [26]
    assert "xsl:otherwise" in next(Path("htmlcov").glob("s_xsl.html")).read_text(encoding="utf-8")


def test_a_stored_module_is_measured_as_a_stylesheet_in_another_folder(write, command):
    Path("xsl").mkdir()
    Path("src").mkdir()
    write('<xsl:template match="a"/>\n<xsl:template match="c"/>', name="xsl/card.xsl")
    command("compile", "xsl/card.xsl", "-o", "src/card.py")
    Path(".coveragerc").write_text("[run]\nplugins = xslc.coverage\ncore = ctrace\nsource = .\nomit = *.py\n")
    Path("use.py").write_text("from src import card\ncard.transform(b'<a/>')")
    for words in (["run", "use.py"], ["json"]):
        subprocess.run([sys.executable, "-m", "coverage", *words], check=True, capture_output=True)
    files = json.loads(Path("coverage.json").read_text())["files"]
    assert {name: each["summary"]["percent_covered"] for name, each in files.items()} == {"xsl/card.xsl": 50}
