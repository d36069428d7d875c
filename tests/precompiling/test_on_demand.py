"""The functions of a large stylesheet are generated when they are first called."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import etree

import xslc
import xslc.codegen.program
from tests.stylesheets import module
from xslc.build import cache, on_demand

COUNT = 40
RULES = "".join(
    f"""<xsl:template match="e{n}"><xsl:param name="p" select="concat('d', '')"/>
    <xsl:call-template name="t{n}"><xsl:with-param name="n" select="xs:integer(@n)"/></xsl:call-template>
    </xsl:template>
    <xsl:template name="t{n}"><xsl:param name="n"/><xsl:param name="is" select="not(false())"/>
    <xsl:value-of select="if (@n != 'x' and $is) then {n} idiv $n else 'none'"/>;</xsl:template>"""
    for n in range(COUNT)
)
LARGE = module('<xsl:output method="text"/>' + RULES)
EVERY = f"<r>{''.join(f'<e{n} n={chr(34)}1{chr(34)}/>' for n in range(COUNT))}</r>".encode()
EVERY_RESULT = "".join(f"{n};" for n in range(COUNT))


@pytest.fixture
def written(monkeypatch):
    """Gains the name of each named template that is generated."""
    names, write = [], xslc.codegen.program.write_named_template
    monkeypatch.setattr(
        xslc.codegen.program,
        "write_named_template",
        lambda *given: names.append(given[1].name) or write(*given),
    )
    return names


@pytest.fixture
def path(here):
    (here / "large.xsl").write_text(LARGE)
    return here / "large.xsl"


def end_process():
    on_demand._save_all()
    on_demand._unsaved.clear()
    cache._memory.clear()


def test_only_what_is_called_is_generated(path, written):
    sheet = xslc.compile(path, cache=False)
    assert written == []
    assert str(sheet.transform(b'<r><e6 n="2"/><e7 n="x"/><e6 n="3"/></r>')) == "3;none;2;"
    assert written == ["t6", "t7"]
    assert str(sheet.transform(EVERY)) == EVERY_RESULT
    assert len(written) == COUNT


def test_all_static_errors_are_reported_at_once():
    with pytest.raises(xslc.StaticError) as raised:
        xslc.compile(LARGE.replace("3 idiv $n", "3 idiv $m").encode(), cache=False)
    assert [error.code for error in raised.value.errors] == ["XPST0008"] * 4


def test_an_error_has_the_same_place_as_in_a_whole_module(path, monkeypatch):
    def failure():
        sheet = xslc.compile(path, cache=False)
        with pytest.raises(xslc.DynamicError) as raised:
            sheet.transform(b'<r><e1 n="1"/><e9 n="0"/></r>')
        return str(raised.value)

    in_parts = failure()
    monkeypatch.setattr(xslc.compiler, "FEWEST_POSTPONED", 1000)
    assert in_parts == failure() and "large.xsl:43" in in_parts


def test_the_cache_serves_the_same_work_and_then_becomes_whole(path, compilations):
    assert str(xslc.compile(path).transform(b'<e4 n="2"/>')) == "2;"
    end_process()
    sheet = xslc.compile(path)
    assert (str(sheet.transform(b'<e4 n="4"/>')), len(compilations)) == ("1;", 1)
    # What is still to be generated comes from the stylesheet as it was.
    path.write_text("changed")
    assert (str(sheet.transform(b'<e8 n="4"/>')), len(compilations)) == ("2;", 2)
    for source, expression in ((b'<e4 n="0"/>', "4 idiv $n"), (b'<e8 n="0"/>', "8 idiv $n")):
        with pytest.raises(xslc.DynamicError) as raised:
            sheet.transform(source)
        assert expression in raised.value.expression
    path.write_text(LARGE)
    end_process()
    assert (str(xslc.compile(path).transform(EVERY)), len(compilations)) == (EVERY_RESULT, 2)


@pytest.mark.parametrize("environment, expected", [(False, ""), ({"XSLC_WORD": "given"}, "given")])
def test_a_later_part_sees_the_same_environment(path, monkeypatch, environment, expected):
    monkeypatch.setenv("XSLC_WORD", "hidden")
    word = """<xsl:value-of _select="'{environment-variable('XSLC_WORD')}'"/>"""
    path.write_text(
        module(f'<xsl:output method="text"/><xsl:template match="w">{word}</xsl:template>{RULES}')
    )
    access = xslc.Access(environment=environment)
    xslc.compile(path, access=access).transform(b'<e4 n="2"/>')
    end_process()
    assert str(xslc.compile(path, access=access).transform(b"<w/>")) == expected


def test_a_later_part_of_a_tree_has_its_lines_and_its_base(here):
    (here / "lib").mkdir()
    (here / "lib/empty.xsl").write_text(module(""))
    embedded = module('<xsl:import href="empty.xsl"/>' + RULES)
    (here / "outer.xml").write_text(f'<outer xml:base="lib/">\n\n{embedded}</outer>')

    def line_of_error(source):
        tree = etree.parse(here / "outer.xml")
        sheet = xslc.compile(tree.getroot()[0])
        # The tree is the caller's again.
        tree.getroot()[0].clear()
        with pytest.raises(xslc.DynamicError) as raised:
            sheet.transform(source)
        end_process()
        return raised.value.code, raised.value.line

    code, line = line_of_error(b'<e4 n="0"/>')
    assert line_of_error(b'<e5 n="0"/>') == (code, line + 4)


def test_a_later_part_has_the_entities_of_a_module_named_by_a_urn(path, here):
    (here / "lib").mkdir()
    (here / "lib/words.ent").write_text('<!ENTITY word "found">')
    doctype = '<!DOCTYPE x [<!ENTITY % words SYSTEM "words.ent">%words;]>'
    (here / "lib/m.xsl").write_text(doctype + module('<xsl:template match="w">&word;</xsl:template>'))
    path.write_text(module(f'<xsl:import href="urn:m"/><xsl:output method="text"/>{RULES}'))

    def result(source):
        sheet = xslc.compile(path, resolver={"urn:m": here / "lib/m.xsl"}.get)
        text = str(sheet.transform(source))
        end_process()
        return text

    assert [result(b'<e4 n="2"/>'), result(b"<w/>")] == ["2;", "found"]


def test_compiling_alone_fills_the_cache(path, compilations):
    subprocess.run([sys.executable, "-c", "import xslc; xslc.compile('large.xsl')"], check=True)
    assert (str(xslc.compile(path).transform(EVERY)), compilations) == (EVERY_RESULT, [])


def test_a_pickle_is_whole(path, compilations):
    sheet = xslc.compile(path, cache=False)
    sheet.transform(b'<e4 n="2"/>')
    restored = pickle.loads(pickle.dumps(sheet))
    assert str(restored.transform(EVERY)) == str(sheet.transform(EVERY)) == EVERY_RESULT
    assert len(compilations) == 1


def test_a_time_out_does_not_count_compiling(path, written):
    xslc.compile(path, cache=False).transform(b"<r/>", timeout=60)
    assert len(written) == COUNT


def test_an_interruption_of_the_compiler_does_no_harm(path, monkeypatch):
    sheet = xslc.compile(path, cache=False)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(xslc.codegen.program, "write_named_template", interrupt)
        sheet.transform(EVERY)
    assert str(sheet.transform(EVERY)) == EVERY_RESULT


def interrupt(*_):
    raise KeyboardInterrupt


def test_threads_share_one_generation(path, written):
    sheet = xslc.compile(path, cache=False)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            assert set(pool.map(lambda _: str(sheet.transform(EVERY)), range(12))) == {EVERY_RESULT}
    finally:
        sys.setswitchinterval(interval)
    assert len(written) == COUNT


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_during_generation_leaves_a_working_child(path):
    sheet = xslc.compile(path, cache=False)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(sheet.transform, EVERY)
        child = os.fork()
        if not child:
            os._exit(str(sheet.transform(EVERY)) != EVERY_RESULT)
        assert (os.waitpid(child, 0)[1], str(running.result())) == (0, EVERY_RESULT)
