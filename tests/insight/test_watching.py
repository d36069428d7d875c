import pstats
import subprocess
import sys
from itertools import count

import pytest

from tests.examples import FOLDERS, is_validated, source_of
from xslc.compiler import generate
from xslc.insight.compiling import compile_watched
from xslc.insight.profiling import Profile
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader

COUNTDOWN = """
<xsl:template match="/"><xsl:call-template name="down"><xsl:with-param name="n" select="2"/>
<xsl:with-param name="t" select="'x', *" tunnel="yes"/></xsl:call-template></xsl:template>
<xsl:template name="down"><xsl:param name="n"/><xsl:try>{f:inverse($n)}<xsl:catch/></xsl:try>
<xsl:if test="$n > 0"><xsl:call-template name="down"><xsl:with-param name="n" select="$n - 1"/>
</xsl:call-template></xsl:if></xsl:template>
<xsl:function name="f:inverse"><xsl:param name="n"/><xsl:sequence select="1 div ($n - 1)"/></xsl:function>"""


@pytest.mark.parametrize("stylesheet", ["s.xsl", "s.py"])
def test_a_trace_keeps_its_depth_past_a_caught_error(write, command, stylesheet):
    write(COUNTDOWN)
    command("compile", "s.xsl", "-o", "s.py")
    assert command("run", stylesheet, "in.xml", "--trace").err.splitlines() == [
        '/ -> match="/"  s.xsl:2',
        """  call name="down"  s.xsl:4  $n=2  tunnel $t=('x', /a)""",
        "    function inverse#1  s.xsl:7  $n=2",
        """    call name="down"  s.xsl:4  $n=1  tunnel $t=('x', /a)""",
        "      function inverse#1  s.xsl:7  $n=1",
        """      call name="down"  s.xsl:4  $n=0  tunnel $t=('x', /a)""",
        "        function inverse#1  s.xsl:7  $n=0",
    ]


def test_own_times_add_up_and_recursion_counts_once(write):
    write(COUNTDOWN)
    sheet = compile_watched("s.xsl", Options(), StylesheetReader())
    with Profile(clock=count().__next__) as profile:
        sheet.transform("in.xml")
    sheet.transform("in.xml")
    figures = {entry.site.line: entry.cost.figures() for entry in profile.entries()}
    assert figures == {2: (1, 1, 2, 13), 4: (1, 3, 8, 11), 7: (3, 3, 3, 3)}


def test_pstats_reads_the_profile_of_several_sources(write, command, tmp_path):
    write(COUNTDOWN)
    (tmp_path / "more.xml").write_text("<a/>")
    command("run", "s.xsl", "in.xml", "more.xml", "-o", "out/", "--pstats", "s.prof")
    stats = pstats.Stats("s.prof")
    assert (stats.total_calls, stats.prim_calls) == (14, 10)


@pytest.mark.parametrize("instrument", ["calls", "lines"])
@pytest.mark.parametrize(
    "folder", [each for each in FOLDERS if (each / "stylesheet.xsl").exists()], ids=lambda folder: folder.name
)
def test_instrumenting_changes_no_result(folder, instrument):
    sheet = generate(folder / "stylesheet.xsl", Options(instrument=instrument), StylesheetReader()).load()
    (output,) = folder.glob("output.*")
    assert bytes(sheet.transform(source_of(folder), schema=is_validated(folder))) == output.read_bytes()


def test_an_ordinary_run_loads_none_of_the_tools(write):
    write(COUNTDOWN)
    program = "import sys, xslc; xslc.compile('s.xsl').transform('in.xml'); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert not {
        "xslc.insight",
        "xslc_runtime.interface.watching",
        "xslc_runtime.interface.reports.postmortem",
    } & set(loaded.split())
